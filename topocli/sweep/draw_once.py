"""Each network of a user's model is drawn once, and then serves all the runs on it."""

from typing import Any

from topocli.core.errors import RunError
from topocli.sweep.keys import PARAMETER, Key
from topocli.sweep.network_packing import KEPT_NETWORK, packed, unpacked
from topocli.sweep.own_model import OwnModel
from topocli.sweep.plan import Solve
from topocli.sweep.results import Results


class ModelDraws:
    """It gives each solve its network. One that the file has already is not drawn again.

    The solves on one network come one after another, so only the last new one is remembered.
    """

    def __init__(self, model: OwnModel, stored: Results) -> None:
        self._model = model
        texts = zip(stored.keys(), stored[KEPT_NETWORK], strict=True)
        self._stored = {_which_network(key): text for key, text in texts if text}
        self._last: tuple[Any, ...] = ()
        self._drawn: str | RunError = ""

    def attached(self, solve: Solve) -> Solve:
        """Return the solve with its network, or raise the RunError that the model ended in."""
        which = _which_network(solve.run.key)
        if which != self._last:
            self._last = which
            self._drawn = self._stored.get(which) or self._draw(solve)
        if isinstance(self._drawn, RunError):
            raise self._drawn.with_traceback(None)
        run = solve.run._replace(base=unpacked(self._drawn))
        return solve._replace(run=run, kept_network=self._drawn)

    def _draw(self, solve: Solve) -> str | RunError:
        try:
            return packed(self._model.draw(solve.values))
        except RunError as error:
            return error


def _which_network(key: Key) -> tuple[Any, ...]:
    parameters = [pair for pair in key.swept if pair[0].startswith(PARAMETER)]
    return key.network, key.K, key.trial, *parameters
