"""A report as its reader sees it: translated, converted, and ready for any writer to lay out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from boilerhouse.output import Display

NOT_APPLICABLE = "–"
INK, MUTED, RULE, SHADE, CAUTION = "#1F2933", "#5F6B76", "#C3CAD1", "#EEF1F4", "#FFF3D6"
# Neighbours differ in lightness too, so that a chart survives a black-and-white printer.
SERIES = ("#27496D", "#8FB3D1", "#5B7F5B", "#C9CED3", "#8A6A3F", "#D9C48F", "#4A4F55", "#A9C9B4")


class Number(NamedTuple):
    value: float  # NaN is unknown
    digits: int


Cell = str | Number | None  # None does not apply


class Column(NamedTuple):
    label: str
    unit: str = ""

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label


class Row(NamedTuple):
    labels: Sequence[str]
    cells: Sequence[Cell] = ()
    unit: str = ""
    style: Literal["plain", "total", "part", "heading"] = "plain"


@dataclass(frozen=True)
class Table:
    title: str
    label_headings: Sequence[str]
    columns: Sequence[Column]
    rows: Sequence[Row]
    caption: str = ""
    unit_heading: str = ""  # set where units go with the rows

    @property
    def lead_headings(self) -> list[str]:
        """Of the columns before the figures."""
        return [*self.label_headings, *[self.unit_heading] * bool(self.unit_heading)]

    def lead(self, row: Row) -> list[str]:
        return [*row.labels, *[row.unit] * bool(self.unit_heading)]


@dataclass(frozen=True)
class Chart:
    """Each row is a category and each column a series."""

    kind: Literal["stacked", "lines"]
    data: Table


@dataclass(frozen=True)
class Sentences:
    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Section:
    """A worksheet, or a part of the PDF."""

    name: str
    blocks: Sequence[Table | Chart | Sentences]
    appendix: bool = False  # one boiler's own sheet, which follows the signatures


class Headline(NamedTuple):
    label: str
    figure: str
    unit: str
    note: str


@dataclass(frozen=True)
class Document:
    display: Display
    plant: str
    title: str
    subtitle: str
    marks: Sequence[str]  # one word each, for every page: simulated, unfinished, revised
    cautions: Sequence[str]  # to be read before any figure
    headlines: Sequence[Headline]
    sections: Sequence[Section]
    signatures: Sequence[str]
    signature_fields: Sequence[str]
    made: str

    @property
    def footer(self) -> str:
        return " · ".join([*self.marks, self.plant, self.title])


def cell_text(display: Display, cell: Cell) -> str:
    return display.number(*cell) if isinstance(cell, Number) else NOT_APPLICABLE if cell is None else cell
