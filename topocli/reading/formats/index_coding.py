"""One set of users for each user, as index coding writes them.

The notations are `(1|2,3), (2|1)`, `A_1 = {2,3}` and `[[2,3],[1],[]]`. Each is taken only if it
accounts for the whole text.
"""

import re
from typing import NamedTuple

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.content import NumberTable, could_be_lists, lists_table
from topocli.reading.formats.input_file import InputFile

_SPACING = re.compile(r"\\(?:left|right|q?quad|[,;! \[\]]|(?:begin|end)\{\w+\*?\})|[$&]")
_FONT = re.compile(r"\\(?:math\w+|text\w*) ?(?:\{(\w+)\}|(\w))")
_EMPTY = re.compile(r"\\(?:emptyset|varnothing|phi)|[∅Øøφϕ]|set\(\)")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

_RECEIVER = re.compile(r"\(\s*([0-9]{1,9})\s*(?:\|([0-9,\s]*+)(?:-|\{\})?\s*)?\)")
_RECEIVERS = re.compile(rf"\s*(?:{_RECEIVER.pattern}[\s,;.]*+)++")

_MEMBERS = r"[\s,]*+(?:(?:[a-zA-Z]_?)?[0-9]{1,9}(?![\w.])[\s,]*+)*+"
_NUMBERS = r"[\s,]*+(?:[0-9]{1,9}(?![\w.])[\s,]*+)*+"
_SET = re.compile(
    r"(?P<stem>[^\W\d_]++(?:_[^\W\d_]++)*+|(?=\d))"
    r"(?P<index>[ _]?[0-9]{1,9}|[({\[][0-9]{1,9}[)}\]])\s*"
    rf"(?::?=\s*(?P<members>\{{{_MEMBERS}\}}|\[{_NUMBERS}\]|[0-9]{{1,9}}(?!\w|\.\d)|-(?!\d))"
    rf"|:\s*(?P<numbers>\{{{_NUMBERS}\}}))(?:[\s,;.]|and\b)*+"
)
_LOOSE_SET = r"[^\W\d]++[0-9]{1,9} *:?= *\{[^][{}()'\"]*+\}"
_LOOSE_SETS = re.compile(rf"\s*+(?:{_LOOSE_SET}[\s,;.]*+){{2,}}+")
# What may stand above the sets: a title, the number of users, or the making of their holder.
_ABOVE_SETS = re.compile(
    r"(?:[^\n=\[\]{}]*\n)?\s*(?:[KkNn] *= *(?P<users>\d{1,9})[\s,;]+)?"
    r"(?:\w+ *= *(?:cell\([\w, ]+\)|\{\})[\s,;]+(?=\w+[{\[]))?"
)

_LIST = rf"\[{_NUMBERS}\]|\{{{_NUMBERS}\}}"
_ITEM = re.compile(rf"{_LIST}|[0-9]{{1,9}}")
_NESTED = re.compile(rf"(?:\w+ *= *)?([\[{{](?:[\s,;]*+(?:{_ITEM.pattern}))++[\s,;]*[\]}}]);?")
_BARE_LISTS = re.compile(rf"(?:(?:{_LIST})[\s,;]*+)++")


class _NamedSet(NamedTuple):
    stem: str
    user: int
    members: list[int]
    bracket: str


def _plain(text: str) -> str:
    """Return mathematics without its LaTeX, and with {} for the empty set."""
    text = text.translate(_SUBSCRIPTS).replace("\\\\", ";").replace(r"\mid", "|")
    text = _FONT.sub(r"\1\2", _SPACING.sub("", text))
    text = re.sub(r"_\{(\d+)\}", r"_\1", text)
    return _EMPTY.sub("{}", text.replace(r"\{", "{").replace(r"\}", "}"))


def _users(text: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]+", text)]


def _bare_text(file: InputFile) -> str:
    return _plain("\n".join(line.text for line in file.bare_lines))


def receivers_in(line: str) -> list[str]:
    """Return the receivers of a line such as `(1|2,3), (2|1)`; none if it holds anything else."""
    text = _plain(line)
    if not _RECEIVERS.fullmatch(text):
        return []
    return [user for user, _ in _RECEIVER.findall(text)]


def is_receivers(file: InputFile) -> bool:
    """Return whether the text is an index coding problem in the notation `(1|2,3), (2|1)`."""
    if "(" not in file.lines[0].text:
        return False
    text = _bare_text(file)
    if _RECEIVERS.fullmatch(text):
        return "|" in text or file.is_part
    return bool(re.match(r"\s*\(\s*[0-9]+\s*\|", text))  # it has a slip


def read_receivers(file: InputFile) -> NumberTable:
    """Read `(1|2,3),(2|1),(3|-)`: the receiver that wants message 1 knows messages 2 and 3."""
    text = _bare_text(file)
    understood = _RECEIVERS.match(text)
    stop = understood.end() if understood else 0
    if stop < len(text):
        line = file.bare_lines[text.count("\n", 0, stop)]
        rest, _, _ = text[stop:].partition("\n")
        raise InputError(
            f"line {line.number} has {shown(rest)}; write each "
            "receiver as `(1|2,3)`, and start any remark with #"
        )
    found = _RECEIVER.findall(text)
    known = {int(user): _users(rest) for user, rest in found}
    if sorted(known) != list(range(1, len(found) + 1)):
        raise InputError(
            f"has {len(found)} receivers, which want the messages {shown(sorted(known))}; "
            "give exactly one receiver for each message, from 1"
        )
    _refuse_user_zero(list(known.values()))
    table = lists_table([sorted(set(known[user]) - {user}) for user in sorted(known)])
    return table._replace(is_side_information=True)


def _refuse_user_zero(sets: list[list[int]]) -> None:
    if any(0 in members for members in sets):
        raise InputError("counts its receivers from 1, but names a message 0; count both alike")


def _named_sets(text: str, start: int = 0) -> list[_NamedSet]:
    """Return the sets from `start` on; none unless they reach the end of the text."""
    sets = []
    while start < len(text):
        found = _SET.match(text, start)
        if not found:
            return []
        members = found["members"] or found["numbers"]
        (user,) = _users(found["index"])
        sets.append(_NamedSet(found["stem"], user, _users(members), members[0]))
        start = found.end()
    return sets


def sets_in(line: str) -> list[str]:
    """Return the names in a line such as `A_1 = {2}, A_2 = {1}`; none if it holds anything else."""
    return [f"{each.stem}{each.user}" for each in _named_sets(_plain(line).strip())]


def _sets_of(file: InputFile) -> tuple[list[_NamedSet], str | None]:
    """Return the named sets of a file, and the number of users if it states that."""
    if not any("{" in line.text or "[" in line.text or "=" in line.text for line in file.lines[:4]):
        return [], None
    text = _bare_text(file).strip()
    above = _ABOVE_SETS.match(text)
    sets = _named_sets(text)
    if sets or not above:
        return sets, None
    return _named_sets(text, above.end()), above["users"]


def is_sets(file: InputFile) -> bool:
    """Return whether the text is one named set for each user, such as `A_1 = {2,3}`."""
    sets, _ = _sets_of(file)
    if not sets:
        return _looks_like_sets(file)
    stems = {each.stem for each in sets}
    brackets = {each.bracket for each in sets}
    if len(sets) < 2 or file.wanted not in (None, *stems):
        return False
    if "" in stems and (file.options.transpose or not file.options.side_information):
        return False  # `1: {2,3}` is an adjacency list
    return "{" in brackets or ("[" in brackets and len(stems) == 1)


def _looks_like_sets(file: InputFile) -> bool:
    """Return whether the text is only named sets, whatever stands between their braces."""
    if file.wanted or "{" not in file.lines[0].text:
        return False
    return bool(_LOOSE_SETS.fullmatch(_bare_text(file)))


def read_sets(file: InputFile) -> NumberTable:
    """Read `A_1 = {2,3}`, `A{2} = [1]` and their kin: set i names the entries of row i."""
    sets, stated = _sets_of(file)
    if not sets:
        written = re.findall(_LOOSE_SET, _bare_text(file))
        odd = next((each for each in written if not _SET.fullmatch(each)), written[0])
        raise InputError(
            f"has the set {shown(odd)}; write out the number of each member, as in "
            "`A_1 = {2,3,4}`, without dots, ranges or names"
        )
    stem = file.choose({each.stem: (len(sets), len(sets)) for each in sets}, "sets called")
    sets = sorted((each for each in sets if each.stem == stem), key=lambda each: each.user)
    users = [each.user for each in sets]
    first = min(users[0], 1)
    count = int(stated) if stated else len(sets)
    if users != list(range(first, first + count)):
        raise InputError(
            f"has sets for the users {shown(users)}; give exactly one set for each user, "
            "and {} for one that is empty"
        )
    lists = [each.members for each in sets]
    are_rows = all(len(each) == count and set(each) <= {0, 1} for each in lists)
    if first == 1 and not are_rows:
        _refuse_user_zero(lists)
    table = lists_table(lists, from_zero=first == 0)
    return table._replace(labels=[f"{stem}{user}" for user in users])


def _nested_lists(text: str) -> list[list[int]]:
    """Return the lists in `[[2,3],[1],[]]` or `{[2 3], 1, []}`; none for any other text."""
    found = _NESTED.fullmatch(text)
    return _bare_lists(found[1][1:-1]) if found else []


def _could_be_lists(lists: list[list[int]]) -> bool:
    return len(lists) > 1 and (could_be_lists(lists, 0) or could_be_lists(lists, 1))


def _may_be_edges(lists: list[list[int]]) -> bool:
    """An edge list has pairs, but for a slip perhaps, and more of them than it has users."""
    others = sum(len(each) != 2 for each in lists)
    highest = max((user for each in lists for user in each), default=0)
    return others == 0 or (others == 1 and highest < len(lists) - 1)


def is_surely_lists(text: str) -> bool:
    """Return whether nested brackets hold lists of users that could be no matrix or edge list."""
    text = _plain(text) if "set(" in text else text
    if not re.match(r"(?:\w+ *= *)?(?:\[\s*[\[{]|\{\s*\{|\{[][\s,;]*\};?$)", text):
        return False
    lists = _nested_lists(text)
    if _may_be_edges(lists):
        return False
    lengths = {len(each) for each in lists}
    has_sets = bool(re.match(r"(?:\w+ *= *)?\[\s*\{", text))
    return (has_sets or len(lengths) > 1 or lengths <= {0}) and _could_be_lists(lists)


def is_lists(file: InputFile) -> bool:
    """Return whether the text has a bare list for each user, by the option format or by looks."""
    if file.options.format:
        return file.options.format == "lists"
    if file.wanted or file.expects_weights or not re.search(r"[\[{∅]", file.lines[0].text):
        return False
    text = _bare_text(file)
    if not _BARE_LISTS.fullmatch(text):
        return is_surely_lists(text)
    lists = _bare_lists(text)
    if text.startswith("{"):
        return len(lists) > 1
    return len({len(each) for each in lists}) > 1 and _could_be_lists(lists)


def _bare_lists(text: str) -> list[list[int]]:
    return [_users(item) for item in _ITEM.findall(text)]


def read_lists(file: InputFile) -> NumberTable:
    """Read one list for each user, in brackets or on a line: list i names the entries of row i."""
    text = _bare_text(file)
    if _BARE_LISTS.fullmatch(text) and len(_bare_lists(text)) > 1:
        lists = _bare_lists(text)
    elif _NESTED.fullmatch(text):
        lists = _nested_lists(text)
    else:
        lists = _lists_on_lines(file)
    if not file.options.format and (_may_be_edges(lists) or not _could_be_lists(lists)):
        raise InputError(
            "has sets that could be edges, or one for each user; write an edge as `1 2` or, if "
            "set i belongs to user i, set ",
            Option("format"),
            " to lists",
        )
    named = {user for each in lists for user in each}
    may_count_from_zero = bool(named) and named.isdisjoint({0, len(lists)})
    if file.counts_from_zero or not (may_count_from_zero and could_be_lists(lists, 0)):
        return lists_table(lists, file.counts_from_zero)
    if not could_be_lists(lists, 1):
        return lists_table(lists, from_zero=True)
    if not file.is_part:
        file.doubt("its lists name neither user 0 nor the last user; took them to count from 1")
    return lists_table(lists)


def _lists_on_lines(file: InputFile) -> list[list[int]]:
    """An empty line between two others is an empty list, and so is a dash."""
    texts = file.text.split("\n")
    data = {line.number - file.first_line: line.text for line in file.bare_lines}
    lists = []
    for at in range(min(data), max(data) + 1):
        if at not in data and texts[at].strip(" \t,;"):
            continue  # a comment
        text = _plain(data.get(at, "")).strip()
        if not re.fullmatch(rf"-|(?:{_LIST}|{_NUMBERS});?", text.replace(";", " ").strip()):
            raise InputError(
                f"line {at + file.first_line} is {shown(text)}, which is no list of users; "
                "write their numbers, or {} for none"
            )
        lists.append(_users(text))
    return lists
