"""The entries under `networks:` → the networks that they name, read by the one loader."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from pydantic import ValidationError

from topocli.algorithms.memory import check_network_memory
from topocli.algorithms.registry import Method
from topocli.core import limits
from topocli.core.errors import InputError, Note
from topocli.core.values import KeyProblem, Place, blaming
from topocli.network.model import Network
from topocli.reading.config_keys import options_in
from topocli.reading.file_lists import fixed_folder, is_several
from topocli.reading.inline import inline_matrix
from topocli.reading.loader import Found, LoadedNetwork, Loader, links_loader
from topocli.reading.note_summary import NoteSummary
from topocli.sweep.axes import Axes
from topocli.sweep.config import SHARING_KEYS, Config, GivenNetwork, SharingFile
from topocli.sweep.network_source import NetworkSource, check_counts, check_rank, network_of
from topocli.sweep.stored_settings import OwnerSettings

_SHARING_WORDS = ("none", "full")
_DIGEST_LENGTH = 16


def given_networks(config: Config, methods: Sequence[Method], folder: Path) -> NetworkSource:
    """Read every network under `networks`. The files are relative to `folder`."""
    if config.channel == "gains":
        _check_that_all_have_gains(config)
    reader = _EntryReader(config, methods, folder)
    for position, entry in enumerate(config.networks or []):
        with blaming(("networks", position), f"entry {position + 1}: "):
            reader.read(entry, position)
    if config.power_db and "channel" not in config.model_fields_set:
        reader.source.notes += _unused_gains(config)
    return reader.source


class _EntryReader:
    """It adds the networks of one entry after another to `source`."""

    def __init__(self, config: Config, methods: Sequence[Method], folder: Path) -> None:
        self.source = NetworkSource()
        self._config = config
        self._methods = methods
        self._folder = folder
        self._random_sharing = config.values_of(SHARING_KEYS)

    def read(self, entry: GivenNetwork, position: int) -> None:
        loader = self._loader(entry, ("networks", position))
        if entry.file is None:
            name = f"network {position + 1}"
            loaded = loader.one(inline_matrix(entry.links or [], "links"))
        elif loader.is_many([_expanded(entry.file)], self._folder):
            self._read_set(entry, loader)
            return
        else:
            name = Path(entry.file).stem
            loaded = loader.one(self._folder / _expanded(entry.file))
        self._add(entry.name or name, loaded, self._grid(entry, loaded.network))
        self.source.notes += loaded.notes

    def _loader(self, entry: GivenNetwork, place: Place) -> Loader[LoadedNetwork]:
        sharing, sharing_file = _sharing(entry.sharing, self._folder, (*place, "sharing"))
        has_own_sharing = not (isinstance(sharing, str) and sharing == "none")
        for key in self._random_sharing if has_own_sharing else ():
            raise KeyProblem((*place, "sharing"), f"is drawn by {key}; remove one of the two")
        options = options_in(entry, sharing_file)
        if entry.file is None:
            options = replace(options, keep_diagonal=True)  # links that are written out are meant
        return links_loader(options, sharing, with_gains=self._config.channel == "gains")

    def _read_set(self, entry: GivenNetwork, loader: Loader[LoadedNetwork]) -> None:
        """A network that cannot be read, or does not suit the config, is skipped."""
        pattern = _expanded(str(entry.file))
        listing = loader.files([pattern], self._folder)
        summary = NoteSummary(f"of {entry.file}")
        skipped = []
        used = 0
        for found in loader.each(listing.files):
            try:
                if isinstance(found.value, InputError):
                    raise found.value
                grid = self._grid(entry, found.value.network)
            except InputError as error:
                why = error.sentence() if isinstance(error, KeyProblem) else error
                skipped.append(found.named(why))
                continue
            name = _name_in_set(entry, found, self._folder)
            self._add(name, found.value, grid)
            self.source.sets[name] = entry.name or str(entry.file)
            summary.add(found.name, found.value.notes)
            used += 1
        if not used:
            raise InputError("none of its networks can be used; the first: ", skipped[0])
        self.source.notes += [*listing.notes, *summary.notes()]
        self.source.notes += [Note("skipped ", why) for why in skipped]
        self.source.skipped += skipped

    def _grid(self, entry: GivenNetwork, network: Network) -> Axes:
        """Return the axes of one network, once it is known to suit all of their values."""
        config = self._config
        check_counts(config, network.users)
        most_shared = {key: max(values) for key, values in self._random_sharing.items()}
        counts = entry.d_k or config.d_k
        for d_k in counts:
            values = {"K": network.users, "trial": 0, "d_k": d_k, **most_shared}
            largest = network_of(values, config.seed, network)
            check_rank(config, int(largest.streams.sum()))
            for method in self._methods:
                check_network_memory(method, largest, config.highest_rank or 1)
        return {"K": (network.users,), **self._random_sharing, "d_k": counts}

    def _add(self, name: str, loaded: LoadedNetwork, grid: Axes) -> None:
        source = self.source
        if name in source.given:
            raise InputError(f"the name {name} is taken; give each entry a name of its own")
        limits.RUNS.check((len(source.given) + 1) * self._config.trials, "runs in the grid")
        source.given[name] = loaded.network
        source.grids.append({"network": (name,), **grid})
        digests = {"links": _digest(loaded.network.links)}
        digests["sharing"] = _digest(loaded.network.sharing)
        if gains := loaded.gains:
            source.gains[name] = gains
            digests["gains"] = _digest(gains.power if gains.amplitude is None else gains.amplitude)
        source.settings[name] = OwnerSettings(digests)


def _name_in_set(entry: GivenNetwork, found: Found[LoadedNetwork], folder: Path) -> str:
    """Return a name that stays the same when other files come or go.

    That is the path below the pattern's folder, without an ending that all matches must have.
    """
    pattern = _expanded(str(entry.file))
    within = found.path.relative_to(fixed_folder(pattern, folder))
    has_one_ending = Path(pattern).suffix[1:].isalnum() and not (folder / pattern).is_dir()
    name = (within.with_suffix("") if has_one_ending else within).as_posix()
    if entry.name:
        name = f"{entry.name}/{name}" if is_several(pattern, folder) else entry.name
    return f"{name}#{found.slice}" if found.slice else name


def _sharing(value: Any, folder: Path, place: Place) -> tuple[Any, SharingFile | None]:
    """Return the sharing as the loader takes it and, if that is a file, its reading options."""
    if isinstance(value, list):
        return inline_matrix(value, "sharing"), None
    if isinstance(value, str) and value.lower() in _SHARING_WORDS:
        return value.lower(), None
    try:
        section = SharingFile.model_validate({"file": value} if isinstance(value, str) else value)
    except ValidationError as error:
        raise KeyProblem.first_of(error, within=place) from None
    path = folder / _expanded(section.file)
    if not path.exists():
        raise InputError(f"sharing must be none, full, a matrix or a file, but {path} is not there")
    return path, section


def _check_that_all_have_gains(config: Config) -> None:
    for position, entry in enumerate(config.networks or []):
        options = options_in(entry)
        if entry.file is None or options.threshold is None:
            raise KeyProblem(
                ("networks", position),
                f"entry {position + 1}: channel gains needs a file of gains, and the threshold "
                "above which a gain is a link",
            )
        for key in ("undirected", "side_information", "keep_diagonal"):
            if getattr(options, key):
                place = ("networks", position, key)
                raise KeyProblem(place, "has no meaning with channel gains; remove it")


def _unused_gains(config: Config) -> Iterator[Note]:
    for entry in config.networks or []:
        if options_in(entry).threshold is not None:
            remedy = "for rates on them, set channel: gains"
            yield Note(f"its gains only decide the links; {remedy}").at(entry.file)


def _expanded(file: str) -> str:
    return os.path.expanduser(file)  # noqa: PTH111, which fails on a file named ~x


def _digest(matrix: NDArray[Any]) -> str:
    rows, columns = matrix.shape
    return f"{rows}x{columns}-{hashlib.sha256(matrix.tobytes()).hexdigest()[:_DIGEST_LENGTH]}"
