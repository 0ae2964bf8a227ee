"""A year as a document, and as the bytes of a file."""

import json
from collections.abc import Iterator

from boilerhouse.output import Display
from boilerhouse.output.document import Block, Document, Section, Sentences, has_content
from boilerhouse.reports.formats import write
from boilerhouse.reports.layout.head import told
from boilerhouse.savings import tables, year_tables
from boilerhouse.savings.year import Year
from boilerhouse.savings.year_json import year_json
from config.reports import Format
from engine.messages import Message, Moment, msg


def render(year: Year, display: Display, format: Format) -> bytes:
    if format == "json":
        return (json.dumps(year_json(year), ensure_ascii=False, indent=1, allow_nan=False) + "\n").encode()
    return write(describe(year, display), format)


def describe(year: Year, display: Display) -> Document:
    plant, sections = year.plant, [*_sections(year, display)] if year.months else []
    marks = {msg("SIMULATED"): plant.simulated, msg("UNFINISHED"): not year.finished}
    signatures = plant.file.reports.signatures
    return Document(
        display=display,
        plant=plant.name,
        title=display(msg("Fuel, losses and savings in {year}", year=str(year.number))),
        subtitle=f"{display.span(*(year.whole.spans[0] if year.whole else year.period))} ({display.zone.key})",
        marks=[display(mark) for mark, true in marks.items() if true],
        cautions=[*_cautions(year, display)],
        headlines=[*year_tables.headlines(year, display)],
        sections=[section for section in sections if section.blocks],
        signatures=[display(msg("Foreman")), display(msg("Chief engineer"))] if signatures is None else signatures,
        signature_fields=[*map(display, (msg("full name"), msg("signature"), msg("date")))],
        made=display(msg("Made on {now}", now=Moment(year.made))),
        front=sections[0].blocks if sections else (),
        if_room=[*filter(has_content, [_saved(year, display), year_tables.still_open(year, display)])],
    )


def _saved(year: Year, display: Display) -> Block:
    return tables.actions(display, year.plant.currency, year.savings, *year.period)


def _cautions(year: Year, display: Display) -> Iterator[str]:
    if year.plant.simulated:
        yield display(msg("Simulated data. Nothing here was measured at a real plant."))
    if not year.finished:
        yield display(msg("Unfinished period: the figures run only to {now}.", now=Moment(year.made)))
    if not year.months:
        yield display(msg("No results are stored for this period, so nothing is known about it."))
    yield from (told(display, remark) for remark in year.remarks if remark.caution)


def _sections(year: Year, display: Display) -> Iterator[Section]:
    def section(name: Message, *blocks: Block) -> Section:
        return Section(display(name), [*filter(has_content, blocks)])

    how = [display(tables.METHOD), *tables.remarks(display, year.savings)] if year.savings else []
    remarks = [told(display, remark) for remark in year.remarks if not remark.caution]
    yield section(msg("Months"), year_tables.by_month(year, display))
    yield section(msg("Still open"), year_tables.still_open(year, display), year_tables.planned(year, display))
    yield section(
        msg("Savings"),
        _saved(year, display),
        Sentences(display(msg("How the savings are judged")), how),
        *(tables.like_load(display, one) for one in year.savings),
    )
    yield section(msg("Losses"), year_tables.by_cause(year, display), year_tables.loss_chart(year, display))
    yield section(msg("Remarks"), Sentences(display(msg("Remarks")), remarks))
