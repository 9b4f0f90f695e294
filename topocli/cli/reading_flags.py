"""The flags that say how to read a network file."""

import functools
from collections.abc import Callable
from typing import Any

import click

from topocli.core.errors import Option, Spelling
from topocli.reading.options import (
    KEYWORDS,
    RULES,
    ReadOptions,
)

Command = Callable[..., None]


def reads_links(command: Command) -> Command:
    """Give a command the reading flags. It gets them as one argument, `read_options`."""
    return _with_flags(command, KEYWORDS)


def reads_gains(command: Command) -> Command:
    """Do as `reads_links` does, without the flags that mean nothing for a file of gains."""
    options = {
        keyword: option
        for keyword, option in KEYWORDS.items()
        if option.within or RULES[option.name].for_gains
    }
    return _with_flags(command, options)


def _with_flags(command: Command, options: dict[str, Option]) -> Command:
    @functools.wraps(command)
    def with_read_options(*arguments: Any, **given: Any) -> None:
        keywords = {keyword: given.pop(keyword) for keyword in options}
        command(*arguments, read_options=ReadOptions.from_keywords(keywords), **given)

    decorated: Command = with_read_options
    for option in reversed(options.values()):
        decorated = _flag(option)(decorated)
    return decorated


def _flag(option: Option) -> Callable[[Command], Command]:
    rule = RULES[option.name]
    flag = option.spelled(Spelling.FLAG)
    words = rule.help
    metavar = rule.metavar
    if option.within:
        words = f"{Option(option.name).spelled(Spelling.FLAG)} for the sharing file."
        metavar = metavar.partition("|")[0]  # its slice cannot be all
    if rule.is_switch:
        return click.option(flag, is_flag=True, help=words)
    if rule.choices:
        return click.option(flag, type=click.Choice(rule.choices, case_sensitive=False), help=words)
    return click.option(flag, metavar=metavar, help=words)
