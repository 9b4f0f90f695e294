"""A command whose `--help` lists its options under headings."""

from typing import Any

import click


class GroupedCommand(click.Command):
    """`groups` gives the options' names under each heading, and `rest` the last heading."""

    def __init__(self, *arguments: Any, groups: dict[str, list[str]], rest: str, **settings: Any):
        super().__init__(*arguments, **settings)
        self._groups, self._rest = groups, rest

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.get_params(ctx) if isinstance(each, click.Option))
        records = {each.name: each.get_help_record(ctx) for each in options}
        sections = {title: [*map(records.pop, names)] for title, names in self._groups.items()}
        *rest, help_line = records.values()
        for title, lines in (sections | {self._rest: rest, "Help": [help_line]}).items():
            with formatter.section(title):
                formatter.write_dl([line for line in lines if line])
