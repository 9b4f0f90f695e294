"""`topocli init`."""

from pathlib import Path

import click

from topocli.storage.atomic import replacing

_PACKAGE = Path(__file__).parents[1]


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def init(folder: Path) -> None:
    """Copy the shipped configs and sample gains to DIR/configs. Files already there are kept.

    \b
    Example:
      topocli init .
      topocli run configs/examples.yaml
    """
    shipped = _PACKAGE / "configs"
    if not shipped.is_dir():  # a wheel has them inside the package, and a clone beside it
        shipped = _PACKAGE.parent / "configs"
    for source in sorted([*shipped.glob("*.yaml"), *shipped.glob("*.csv")]):
        target = folder / "configs" / source.name
        if target.exists():
            click.echo(f"{target} is there already; kept", err=True)
            continue
        with replacing(target) as file:
            file.write(source.read_bytes())
        click.echo(target)
