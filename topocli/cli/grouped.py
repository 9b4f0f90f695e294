"""A command whose `--help` lists its options under headings."""

from typing import Any

import click


class GroupedCommand(click.Command):
    """`groups` gives the options' names under each heading, and `rest` the last heading."""

    def __init__(self, *arguments: Any, groups: dict[str, list[str]], rest: str, **settings: Any):
        super().__init__(*arguments, **settings)
        self._groups = groups
        self._rest = rest

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.get_params(ctx) if isinstance(each, click.Option))
        records = {each.name: each.get_help_record(ctx) for each in options}
        sections = {}
        for title, names in self._groups.items():
            sections[title] = [records.pop(name) for name in names]
        *rest, help_line = records.values()
        sections[self._rest] = rest
        sections["Help"] = [help_line]
        for title, lines in sections.items():
            with formatter.section(title):
                formatter.write_dl([line for line in lines if line])
