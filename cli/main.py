"""The `fillwatch` command."""

import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from fillwatch.analysis.errors import InputError
from fillwatch.cli.output import say, warn
from fillwatch.cli.site import site_app

app = typer.Typer(
    help="Monitoring and construction control for embankments on soft ground.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(site_app, name="site")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"fillwatch {version('fillwatch')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks β or 沉
    try:
        app()
    except InputError as error:
        warn(f"Error: {error}")
        sys.exit(2)
