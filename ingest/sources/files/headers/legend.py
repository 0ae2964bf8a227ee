"""A legend above the header, which says what columns such as Point_1 are."""

import re
from collections.abc import Iterable

from ingest.sources.files.words import TIME, UNIT_TEXT, fold


def legend_entry(row: list[str]) -> tuple[str, str] | None:
    """A folded key and its name, from two cells or from one such as "T1 = Flue temp"."""
    cells = [cell for cell in row if cell.strip("=:-– ")]
    if len(cells) == 1:
        cells = re.split(r" ?[:=] ?| [-–—] ", cells[0], maxsplit=1)
    if len(cells) < 2 or cells[0] in TIME or cells[1] in UNIT_TEXT or not re.search(r"[^\W\d]{2}|[^\W\d]\d", cells[1]):
        return None
    return fold(cells[0].rstrip(":= ")), cells[1]


def legend_of(above: Iterable[list[str]], names: list[str]) -> dict[str, str]:
    """The entries whose keys head a column, other than rows that only repeat some of the headings."""
    headings = set(map(fold, filter(None, names)))
    entries = filter(None, map(legend_entry, above))
    return {key: name for key, name in entries if key in headings and fold(name) not in headings}
