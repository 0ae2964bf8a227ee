"""A report as its reader sees it: translated, converted, and ready for any writer to lay out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from boilerhouse.output import Display
from boilerhouse.output.table import Table

INK, MUTED, RULE, SHADE, CAUTION = "#1F2933", "#5F6B76", "#C3CAD1", "#EEF1F4", "#FFF3D6"
# Neighbours differ in lightness too, so that a chart survives a black-and-white printer.
SERIES = ("#27496D", "#8FB3D1", "#5B7F5B", "#C9CED3", "#8A6A3F", "#D9C48F", "#4A4F55", "#A9C9B4")


@dataclass(frozen=True)
class Sentences:
    title: str
    lines: Sequence[str]


Block = Table | Sentences


def has_content(block: Block) -> bool:
    return bool(block.lines if isinstance(block, Sentences) else block.rows and block.columns[block.labels :])


@dataclass(frozen=True)
class Section:
    """A worksheet, or a part of the PDF."""

    name: str
    blocks: Sequence[Block]
    appendix: bool = False  # one boiler's own sheet, which comes last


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
    findings: Sentences | None = None  # what matters most, under the headlines
    # A PDF is signed on its first page, and its sections are an annex that repeats no title of that page.
    front: Sequence[Block] = ()
    if_room: Sequence[Block] = ()  # for the first page too; what does not fit there opens the annex

    @property
    def footer(self) -> str:
        return " · ".join([*self.marks, self.plant, self.title])
