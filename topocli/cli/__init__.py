"""Parse, call, print. Each command imports what it needs when it runs, so `--help` is quick."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from topocli.cli import exits
from topocli.cli.console import guarded_streams
from topocli.cli.init import init
from topocli.cli.plot import plot
from topocli.cli.rates import rates
from topocli.cli.region import region
from topocli.cli.report import report
from topocli.cli.run import run
from topocli.cli.solve import solve
from topocli.cli.verify import verify
from topocli.core.errors import InputError, RunError, Spelling
from topocli.core.version import __version__


class _Terminated(KeyboardInterrupt):
    """SIGTERM ends a command as Ctrl-C does."""


def _terminate(signal_number: int, frame: object) -> None:
    raise _Terminated


class _Commands(click.Group):
    """The group of all commands, which turns the errors that users can meet into one line."""

    def main(self, args: Sequence[str] | None = None, *more: Any, **settings: Any) -> Any:
        if args is None:
            # Python's last search for garbage would take a tenth of a short command's time.
            atexit.register(gc.freeze)
        if args is None and sys.platform == "win32":
            # No shell has expanded the arguments. Click would, but also the patterns in quotes.
            args = [os.path.expandvars(os.path.expanduser(each)) for each in sys.argv[1:]]  # noqa: PTH111
        settings["windows_expand_args"] = False
        with guarded_streams():
            return super().main(args, *more, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        usual = signal.signal(signal.SIGTERM, _terminate)
        # Idle BLAS threads spin, and the matrices here are too small to gain from them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            return super().invoke(ctx)
        except InputError as error:
            # The settings of a sweep are the keys of its config.
            spelling = Spelling.KEY if ctx.invoked_subcommand == run.name else Spelling.FLAG
            _end(f"error: {error.spelled(spelling)}", exits.BAD_INPUT)
        except RunError as error:
            _end(f"error: {error}", exits.FAILED)
        except MemoryError:
            _end("error: out of memory; try a smaller problem", exits.FAILED)
        except _Terminated:
            _end("stopped", exits.signal_code(signal.SIGTERM))
        except KeyboardInterrupt:
            _end("stopped", exits.signal_code(signal.SIGINT))
        finally:
            signal.signal(signal.SIGTERM, usual)


def _end(message: str, code: int) -> NoReturn:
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
