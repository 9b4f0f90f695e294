"""The notes on reading many networks, with each kind of note told once."""

from collections.abc import Iterable
from dataclasses import dataclass

from topocli.core.errors import Note

_MOST_KINDS = 20  # of notes that are no doubts


@dataclass
class _NoteGroup:
    first: Note  # without the name of its network
    network: str  # the one that had it first; empty if the note is about another file
    count: int = 0
    alike: bool = True  # word for word, and not only in their topic


class NoteSummary:
    """It gathers the notes of one network after another. `what` is their name in the plural."""

    def __init__(self, what: str = "networks") -> None:
        self._what = what
        self._groups: dict[object, _NoteGroup] = {}
        self._networks = 0
        self._untold = 0

    def add(self, name: str, notes: Iterable[Note]) -> None:
        """Add the notes of one more network."""
        self._networks += 1
        counted = set()
        for named in notes:
            note = named.without(name)
            key = (note.places, note.topic or note.parts)
            if key not in self._groups:
                if len(self._groups) >= _MOST_KINDS and not note.is_doubt:
                    self._untold += 1
                    continue
                self._groups[key] = _NoteGroup(note, "" if note == named else name)
            group = self._groups[key]
            group.alike &= note == group.first
            if key not in counted:
                group.count += 1
                counted.add(key)

    def notes(self) -> list[Note]:
        """Return one note of each kind, which names the networks that it is about."""
        notes = [self._told(group) for group in self._groups.values()]
        if self._untold:
            rest = f"{self._untold:,} more notes; a network that is read alone shows all of its own"
            notes.append(Note(rest))
        return notes

    def _told(self, group: _NoteGroup) -> Note:
        note = group.first
        others = f"{group.count - 1:,} more"
        if not group.network:
            return note
        if group.count == 1:
            return note.at(group.network)
        if not group.alike:
            more = f" (and {others} have a note like this)"
            return Note(*note.parts, more, is_doubt=note.is_doubt).at(group.network)
        if group.count == self._networks:
            return note.at(f"all {group.count:,} {self._what}")
        return note.at(f"{group.network} and {others}")
