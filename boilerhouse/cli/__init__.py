"""The `boilerhouse` command. Each command imports its heavy parts when it runs, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
from copy import copy
from typing import Annotated

import typer

from boilerhouse.cli.action import action
from boilerhouse.cli.alarms import alarms
from boilerhouse.cli.allocate import allocate
from boilerhouse.cli.calc import app as calc
from boilerhouse.cli.calibrate import calibrate
from boilerhouse.cli.check import check
from boilerhouse.cli.fuel import fuel
from boilerhouse.cli.hand import hand
from boilerhouse.cli.init import init
from boilerhouse.cli.lab import lab
from boilerhouse.cli.password import password
from boilerhouse.cli.plan import plan
from boilerhouse.cli.probe import probe
from boilerhouse.cli.readings import balance, import_
from boilerhouse.cli.repair import repair
from boilerhouse.cli.report import report
from boilerhouse.cli.running import demo, run
from boilerhouse.cli.savings import savings
from boilerhouse.cli.setup import setup
from boilerhouse.cli.stored import export, forget, recompute, trace
from boilerhouse.cli.targets import targets
from boilerhouse.cli.upkeep import backup, health, restore
from engine.errors import BoilerhouseError

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_COMMANDS = (
    *(demo, setup, init, check, balance, import_, run, recompute, export, report, targets, alarms),
    *(action, savings),
    *(allocate, plan, fuel, lab, hand, probe, calibrate, trace, password, health, backup, restore, repair, forget),
)
for _command in _COMMANDS:
    app.command(_command.__name__.rstrip("_"))(_command)
app.add_typer(calc, name="calc")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("boilerhouse"))
        raise typer.Exit


@app.callback()
def _about(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")] = False,
) -> None:
    """Heat balance, losses in money, alarms, reports and load sharing for a boiler house."""


def _app_for(words: list[str]) -> typer.Typer:
    """Typer sets up every command's options before it runs one, so it is given the named one alone."""
    if not (named := [command for command in app.registered_commands if command.name in words]):
        return app
    alone = copy(app)
    alone.registered_commands, alone.registered_groups = named, []
    return alone


def main() -> None:
    """Exit 0 on success, 2 for input that can't be used and 1 for anything else, with one message and no traceback."""
    # Searching the libraries' objects for garbage, as they load and again at exit, is a quarter of a short command.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it reads every installed package's metadata
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and idle threads spin for a while
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console that lacks a letter must not end the run
            stream.reconfigure(errors="replace")
    try:
        _app_for(sys.argv[1:2])(prog_name="boilerhouse")
    except BoilerhouseError as error:
        _fail(str(error), error.exit_code)
    except OSError as error:
        _fail(f"{error.filename or 'boilerhouse'}: {error.strerror or error}. Check the path and its permissions.", 1)
    except Exception as error:
        if os.environ.get("BOILERHOUSE_DEBUG"):
            raise
        _fail(f"a fault in Boilerhouse itself ({error!r}). Set BOILERHOUSE_DEBUG=1 to see where, and report it.", 1)


def _fail(message: str, code: int) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(code)
