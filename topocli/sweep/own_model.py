"""A user's function as the `topology`: its parameters, and the networks that it draws.

It is called in this process, once for each trial and choice of its parameters. So all variants
meet the same network even if the function ignores its generator, and no worker needs its files.
"""

import inspect
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from topocli.algorithms.own_code.function import own_function
from topocli.algorithms.own_code.parameters import options_model
from topocli.core.errors import InputError, RunError
from topocli.core.values import KeyProblem, as_meant, blaming, several
from topocli.network.generators import Purpose, trial_generator
from topocli.network.model import Network, binary_matrix
from topocli.sweep.axes import combinations
from topocli.sweep.config import OWN_STREAMS, SHARING_KEYS, Config
from topocli.sweep.keys import PARAMETER, as_text
from topocli.sweep.network_source import NetworkSource, check_counts, network_of
from topocli.sweep.random_networks import checked_streams
from topocli.sweep.stored_settings import OwnerSettings


class OwnModel:
    """A function `(K, rng, **parameters)` that gives a matrix of links, or a `Network`."""

    def __init__(self, config: Config, folder: Path) -> None:
        self._config = config
        with blaming(("topology",)):
            self.code = own_function(config.topology, folder)
            named = self.code.parameters_after("K", "rng")
            self._model = options_model(self.code, named)
        signature = inspect.signature(self.code.load())
        kinds = [parameter.kind for parameter in signature.parameters.values()]
        self._takes_any_name = inspect.Parameter.VAR_KEYWORD in kinds
        self._parameters = self._parameter_values()

    def source(self) -> NetworkSource:
        """Return the model's grid. Its first network is drawn, so that a plain fault stops all."""
        config = self._config
        check_counts(config, min(config.K))
        streams = config.values_of(("d_k",)).get("d_k", ())
        for d_k in streams:
            checked_streams(config, min(config.K), d_k)
            checked_streams(config, max(config.K), d_k)
        grid = {
            "network": (self.code.name,),
            "K": config.K,
            **self._parameters,
            **config.values_of(SHARING_KEYS),
            "d_k": streams or (OWN_STREAMS,),
        }
        try:
            self.draw(next(combinations(grid)) | {"trial": 0})
        except RunError as error:
            raise KeyProblem(("topology",), f"cannot be used: {error}") from None
        fixed = {name: values[0] for name, values in self._parameters.items()}
        swept = tuple(PARAMETER + name for name in config.parameters)
        settings = OwnerSettings.of({"revision": self.code.revision, **fixed}, swept)
        return NetworkSource([grid], {self.code.name: settings})

    def parameters_as_given(self) -> dict[str, list[Any]]:
        """Return the values of each parameter, with the defaults filled in."""
        parameters = self._parameters.items()
        return {name.removeprefix(PARAMETER): list(values) for name, values in parameters}

    def draw(self, values: Mapping[str, Any]) -> Network:
        """Return the model's network for the run with these keys, or raise a RunError."""
        K = values["K"]
        parameters = {name.removeprefix(PARAMETER): values[name] for name in self._parameters}
        rng = trial_generator(self._config.seed, K, values["trial"], Purpose.LINKS)
        try:
            network = _as_network(self.code(K, rng, **self._arguments(parameters)), K)
            self._check_sharing_can_be_drawn(network, values)
        except (InputError, RunError) as error:
            given = {"K": K} | {name: parameters[name] for name in self._config.parameters}
            where = ", ".join(f"{name} = {as_text(value)}" for name, value in given.items())
            raise RunError(
                f"the model {self.code.name} gave no network in trial {values['trial']} "
                f"({where}): {error}"
            ) from None
        return network

    def _check_sharing_can_be_drawn(self, network: Network, values: Mapping[str, Any]) -> None:
        for key in self._config.values_of(SHARING_KEYS):
            if network.transmitters != network.users:
                raise InputError(
                    f"{key} needs a transmitter for each user, but there are "
                    f"{network.transmitters} for {network.users}; let the model draw the sharing"
                )
            least = {"K": values["K"], "trial": values["trial"], key: 0}
            network_of(least, self._config.seed, network)  # each receiver hears its transmitter

    def _arguments(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Return the parameters as the function's annotations ask for them."""
        named = {name: parameters[name] for name in self._model.model_fields}
        return dict(parameters) | dict(self._model.model_validate(named))

    def _parameter_values(self) -> dict[str, tuple[Any, ...]]:
        """Return the values of every parameter: those that are given, and the others' defaults."""
        fields = self._model.model_fields
        given = {}
        for name, written in self._config.parameters.items():
            takes_text = name in fields and fields[name].annotation in (str, str | None)
            try:
                convert = partial(_not_empty, str if takes_text else as_meant)
                given[name] = several(convert, written, with_ranges=not takes_text)
            except InputError as error:
                raise KeyProblem(("parameters", name), error) from None
        free = {name for name in given if name not in fields and self._takes_any_name}
        first = {name: values[0] for name, values in given.items() if name not in free}
        values = {name: (value,) for name, value in self._converted(first).items()}
        for name, written in given.items():
            if name not in free:
                written = [self._converted(first | {name: each})[name] for each in written]
            values[name] = tuple({as_text(each): each for each in written}.values())
        return {PARAMETER + name: each for name, each in values.items()}

    def _converted(self, parameters: dict[str, Any]) -> dict[str, Any]:
        try:
            return self._model.model_validate(parameters).model_dump(mode="json", warnings=False)
        except ValidationError as error:
            problem = KeyProblem.first_of(error, within=("parameters",))
            raise KeyProblem(problem.place[:2], problem) from None


def _not_empty(convert: Any, written: object) -> Any:
    if written == "":
        raise InputError("has no value; give one, or remove it")
    return convert(written)


def _as_network(returned: Any, K: int) -> Network:
    if returned is None:
        raise InputError("it returned None, not a matrix of links or a topocli.Network")
    if isinstance(returned, Network):
        network = returned
    else:
        links = binary_matrix(returned, "what it returned")
        if len(links) != links.shape[1]:
            raise InputError("a matrix alone must be square; return a Network with its sharing")
        network = Network(links)
    if network.users != K:
        raise InputError(f"it returned {network.users} users, not K = {K}")
    return network
