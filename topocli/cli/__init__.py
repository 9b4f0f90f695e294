"""Parse, call, print. Each command imports what it needs when it runs, so `--help` is quick."""

import io
import os
import signal
import sys
from typing import Any

import click

from topocli.cli.init import init
from topocli.cli.rates import rates
from topocli.cli.reading import as_flags
from topocli.cli.region import region
from topocli.cli.results import plot, report
from topocli.cli.run import run
from topocli.cli.solve import solve
from topocli.cli.verify import verify
from topocli.core.errors import InputError, RunError
from topocli.core.version import __version__


class _Terminated(KeyboardInterrupt):
    pass


def _terminate(signal_number: int, frame: object) -> None:
    raise _Terminated


class _Commands(click.Group):
    """Turns the errors that users can meet into one line and an exit code."""

    def main(self, *arguments: Any, **settings: Any) -> Any:
        # Redirected output on Windows is in a code page, which lacks most of the world's letters.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        return super().main(*arguments, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        usual = signal.signal(signal.SIGTERM, _terminate)
        # Idle BLAS threads spin, and the matrices here are too small to gain from them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            return super().invoke(ctx)
        except InputError as error:
            message, code = f"error: {error}", 2
            if ctx.invoked_subcommand in ("solve", "region", "rates"):
                message = as_flags(message)
        except RunError as error:
            message, code = f"error: {error}", 1
        except MemoryError:
            message, code = "error: out of memory; try a smaller problem", 1
        except KeyboardInterrupt as error:
            message, code = "stopped", 143 if isinstance(error, _Terminated) else 130
        finally:
            signal.signal(signal.SIGTERM, usual)
        click.echo(message, err=True)
        sys.exit(code)


@click.group(
    cls=_Commands,
    commands=[run, plot, report, solve, region, rates, verify, init],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="topocli")
def main() -> None:
    """Topological interference management: how few channel uses null all interference?

    \b
    Examples:
      topocli solve network.txt
      topocli run configs/fig_dof_q.yaml --trials 10
      topocli plot results/

    \b
    Shell completion (zsh_source for zsh):
      eval "$(_TOPOCLI_COMPLETE=bash_source topocli)"
    """
