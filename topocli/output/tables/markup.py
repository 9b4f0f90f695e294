r"""The text of figures and their tables, in matplotlib's form: `$…$` is mathematics, `\$` a dollar.

A name from a config or a file is always plain text. Only a label may hold mathematics.
"""

import re

_MATH_SIGN = re.compile(r"(?<!\\)\$")
_TEX_OF = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ or a rule, a bracket or a star would be read as an argument
    "]": "{]}",
    "*": "{*}",
    "−": "$-$",
    "\n": " ",
    **{sign: "\\" + sign for sign in "&%$#_{}"},
}


def from_name(name: str) -> str:
    """Return the markup that shows a name just as it is."""
    return name.replace("$", r"\$")


def as_name(markup: str) -> str:
    """Return the plain text that markup without formulas shows."""
    return markup.replace(r"\$", "$")


def from_label(label: str) -> str:
    """Return the markup of a label. If its dollar signs do not pair up, they are only dollars."""
    is_paired = len(_MATH_SIGN.findall(label)) % 2 == 0
    return label if is_paired else _MATH_SIGN.sub(r"\\$", label)


def without_mathematics(markup: str) -> str:
    """Return markup in which the formulas have become ordinary text."""
    return _MATH_SIGN.sub("", markup)


def formulas(markup: str) -> list[str]:
    """Return the mathematics in a text, each formula with its dollar signs."""
    return [f"${formula}$" for formula in _MATH_SIGN.split(markup)[1::2]]


def words(markup: str) -> list[str]:
    """Split a text at its spaces, but not inside a formula, around `=` or after a count."""
    found: list[str] = []
    for word in markup.split(" "):
        last = found[-1] if found else ""
        is_in_formula = len(_MATH_SIGN.findall(last)) % 2 == 1
        is_at_equals = word == "=" or last.endswith(" =")
        if last and (is_in_formula or is_at_equals or last.isdecimal()):
            found[-1] += f" {word}"
        else:
            found.append(word)
    return found


def wrapped(text: str, letters: int) -> str:
    """Break markup into lines of about so many letters, but never inside a formula."""
    lines = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in words(paragraph):
            if lines[-1] and len(lines[-1]) + 1 + len(word) > letters:
                lines.append("")
            lines[-1] += f" {word}" if lines[-1] else word
    return "\n".join(lines)


def as_tex(markup: str) -> str:
    """Return LaTeX that shows the same text and formulas."""
    pieces = []
    for place, piece in enumerate(_MATH_SIGN.split(markup)):
        if place % 2:
            pieces.append(f"${piece}$")
        else:
            pieces += [_TEX_OF.get(letter, letter) for letter in as_name(piece)]
    return "".join(pieces)
