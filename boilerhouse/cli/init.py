"""`boilerhouse init`: a first plant file."""

from __future__ import annotations

import os
import shlex
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.errors import InputError

if TYPE_CHECKING:
    from ingest.onboarding import Proposal
    from ingest.sources.files import Survey

_AS_OPTIONS = ("timezone", "date_order", "decimal", "encoding", "repeated_hour", "sheet", "good_quality")


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write plant.toml.")] = Path(),
    exports: Annotated[
        list[Path] | None, typer.Option("--from", metavar="FILE", help="An export to guess from; repeatable.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(help="The plant's zone, such as Europe/Moscow.")] = None,
    date_order: Annotated[str | None, typer.Option(help="dmy or mdy, for a date like 01/02/2026.")] = None,
    decimal: Annotated[str | None, typer.Option(help='"." or ",", for a number like 1,234.')] = None,
    encoding: Annotated[str | None, typer.Option(help="The file's code page, such as cp1251.")] = None,
    repeated_hour: Annotated[str | None, typer.Option(help="first or second, as summer time ends.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The one sheet of a workbook to read.")] = None,
    good_quality: Annotated[list[str] | None, typer.Option(help="A mark of a good reading; repeatable.")] = None,
) -> None:
    """Write a starter plant file, from an export's columns if one is given."""
    from ingest.onboarding import propose

    given = (timezone, date_order, decimal, encoding, repeated_hour, sheet, good_quality)
    settings = {key: value for key, value in zip(_AS_OPTIONS, given, strict=True) if value}
    path = folder / "plant.toml"
    if os.path.lexists(path):
        raise InputError(str(path), "It exists already, and is left as it is", "Give another folder, or move the file")
    if folder.exists() and not folder.is_dir():
        raise InputError(str(folder), "This is a file, not a folder", "Give an export after --from")
    exports = exports or []
    survey = _survey(exports, settings)
    name = "".join(filter(str.isprintable, folder.resolve().name))[:80].strip() or "Boiler house"
    if len(exports) == 1 and (sample := _seen_from(folder, exports[0])).isprintable() and len(sample) <= 300:
        settings["sample_file"] = sample
    proposal = propose(name, settings, survey)
    folder.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(proposal.text)
    for summary in survey.summaries if survey else ():
        print(*summary.lines(), sep="\n")
    _report(proposal, path, exports)


def _survey(exports: list[Path], settings: dict[str, Any]) -> Survey | None:
    """The options are checked as the keys of a plant file, which they are about to become."""
    from config.mistakes import Mistake, under
    from config.plant_table import PlantTable
    from ingest.sources.files import ReadOptions, survey_files

    try:
        with under(""):
            table = PlantTable.model_validate({"name": "-", "timezone": "UTC"} | settings)
    except Mistake as mistake:
        raise InputError(_option(mistake.key.partition(".")[0]), mistake.cause, mistake.cure) from None
    options = ReadOptions(table.timezone, **{key: value for key, value in settings.items() if key != "timezone"})
    try:
        return survey_files(exports, options) if exports else None
    except InputError as error:
        cure = str(error.cure)
        if named := [key for key in _AS_OPTIONS if key in cure and "[plant]" in cure]:
            cure += f". With no plant file yet, give it as {' or '.join(map(_option, named))}"
        raise InputError(error.place, error.cause, cure) from None


def _seen_from(folder: Path, export: Path) -> str:
    folder, export = folder.resolve(), export.resolve()
    return (export.relative_to(folder) if export.is_relative_to(folder) else export).as_posix()


def _option(key: str) -> str:
    return "--" + key.replace("_", "-")


def _report(proposal: Proposal, path: Path, exports: list[Path]) -> None:
    print(("\n" if exports else "") + f"Wrote {path}")
    for boiler in proposal.boilers:
        print(f"  {boiler}")
    if proposal.unused:
        print(f"  Columns not used: {len(proposal.unused)}, listed at the end of the file")
    print("\nConfirm these in the file, because the figures depend on them:")
    for sentence in proposal.to_confirm:
        print(f"  - {sentence}")
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    print("\nThen run:")
    print(f"  {join(['boilerhouse', 'check', str(path), *map(str, exports if len(exports) > 1 else [])])}")
    print(f"  {join(['boilerhouse', 'balance', str(path), *map(str, exports or [Path('EXPORT.csv')])])}")
