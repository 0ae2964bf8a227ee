"""Writes a workbook's sheets as tab-separated text. It is run as a program of its own.

The workbook library is native code that a damaged file can make abort, or ask for any amount of memory.
Arguments: the workbook, a folder for ``0.tsv``, ``1.tsv`` and so on, the most cells in a sheet, and
optionally the one sheet to take. It prints the sheets' names, or what went wrong, as JSON.
"""

import contextlib
import csv
import json
import sys
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import python_calamine as calamine

_MOST_MEMORY = 3_000_000_000
_DAY = timedelta(days=1)


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e19:
            return str(int(value))
        # The exponent marks a true number, which says nothing of the decimal mark in cells typed as text.
        return text if "e" in (text := repr(value)) else text + "e0"
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    elif isinstance(value, date) and not isinstance(value, datetime):
        return "24:00" if value.year <= 1904 else value.isoformat()
    elif isinstance(value, datetime) and value.year <= 1904:  # a time of day that ran past midnight
        value = value - value.replace(hour=0, minute=0, second=0, microsecond=0) + _DAY
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        seconds = seconds % 86400 if seconds > 86400 else seconds
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, datetime):  # dragging a time down a column leaves it a few milliseconds off
        nearest = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return str(nearest if abs(nearest - value) < timedelta(milliseconds=100) or not nearest.second else value)
    return str(value)


def unpack(path: str, folder: Path, most_cells: int, only: str | None) -> dict[str, Any]:
    with Path(path).open("rb") as file:  # by its content: the extension may be wrong
        book = calamine.CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    if only is None:
        names = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
    else:
        names = [sheet.name for sheet in sheets if sheet.name.strip().casefold() == only.strip().casefold()]
    for number, name in enumerate(names):
        sheet = book.get_sheet_by_name(name)
        if sheet.height * sheet.width > most_cells:
            return {"problem": "size"}
        with (folder / f"{number}.tsv").open("w", encoding="utf-8", errors="replace", newline="") as out:
            if sheet.start is not None:
                rows = ([cell_text(value) for value in row] for row in sheet.iter_rows())
                csv.writer(out, delimiter="\t", lineterminator="\n").writerows(rows)
    return {"taken": names, "all": [sheet.name for sheet in sheets]}


def main(path: str, folder: str, most_cells: str, only: str | None = None) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows has no such limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        outcome = unpack(path, Path(folder), int(most_cells), only)
    except calamine.PasswordError:
        outcome = {"problem": "password"}
    except OSError as error:
        outcome = {"problem": "disk" if error.errno else "damage", "errno": error.errno}
    print(json.dumps(outcome))


if __name__ == "__main__":
    main(*sys.argv[1:])
