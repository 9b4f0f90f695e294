"""The reading options as keys of a config."""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, PlainSerializer

from topocli.reading.options import RULES, ReadOptions


def config_fields(for_sharing: bool = False) -> dict[str, Any]:
    """Return the keys of a network's entry, or of its sharing, as `create_model` takes them."""
    return {
        name: _field(name) for name, rule in RULES.items() if rule.for_sharing or not for_sharing
    }


def options_in(section: BaseModel, sharing_section: BaseModel | None = None) -> ReadOptions:
    """Return the options in an entry that has the keys of `config_fields`, and in its sharing."""
    options = ReadOptions(**{name: value for name, value in section if name in RULES})
    if sharing_section is None:
        return options
    return replace(options, for_sharing=options_in(sharing_section))


def _field(name: str) -> tuple[Any, Any]:
    rule = RULES[name]
    if rule.is_switch:
        return bool, False
    if rule.convert is str:
        return str | None, None  # a list must be refused, and not turned into text

    def checked(value: object) -> object:
        return None if value is None else rule.checked(value)

    if name == "no_link":  # stored as text, since JSON has no NaN
        as_text = PlainSerializer(str, when_used="json-unless-none")
        return Annotated[Any, BeforeValidator(checked), as_text], None
    return Annotated[Any, BeforeValidator(checked)], None
