"""Text, figures and tables."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import streamlit as st

from boilerhouse.output.table import Cell, Column, Row, Table
from dashboard.kit.markup import Html, tag
from dashboard.kit.page import Page, Reader
from dashboard.kit.settings import error_text
from engine.errors import BoilerhouseError
from engine.messages import Amount, Moment, Value, msg

_ROWS_IN_SIGHT = 15
_LONGEST_LOG = 500
_SENTENCE, _COLUMNS_ON_A_PHONE = 36, 3  # characters; columns


class Figure(NamedTuple):
    label: Value
    value: Value
    note: Value = ""
    level: str = ""  # "warning" or "alarm" when it is abnormal


def heading(page: Reader, text: Value) -> None:
    st.html(tag("h2.heading", page.display(text)))


def text(page: Reader, text: Value) -> None:
    st.html(tag("p.text", page.display(text)))


def caption(page: Reader, text: Value) -> None:
    st.html(tag("p.caption", page.display(text)))


def empty(page: Reader, text: Value) -> None:
    """Say why there is nothing to show, and what would bring it."""
    st.html(tag("div.empty", page.display(text)))


def notice(page: Reader, text: Value, level: str = "info") -> None:
    st.html(tag(f"div.notice.{level}", page.display(text), role="status" if level == "info" else "alert"))


def error(page: Reader, error: BoilerhouseError) -> None:
    notice(page, error_text(page.display, error), "alarm")


def read_only(page: Page) -> None:
    if not page.may_change:
        caption(page, msg("You may look only. To change anything, sign in as someone who may."))


def nothing_stored(page: Page) -> None:
    if page.plant.fed_live:
        empty(page, msg("No results yet. They appear here as soon as the service has read and calculated some."))
    else:
        empty(page, msg("No readings yet. Upload an export on the Data page, or run “boilerhouse import”."))


def figures(page: Reader, figures: Iterable[Figure]) -> None:
    st.html(tag("div.figures", (card(page, figure) for figure in figures)))


def card(page: Reader, figure: Figure) -> Html:
    label, value, note = (page.display(part) for part in figure[:3])
    return tag(f"div.card.{figure.level}", tag("div.label", label), big(value), tag("div.note", note))


def big(amount: str) -> Html:
    """The figure large, and its unit small."""
    figure, space, unit = amount.rpartition("\u00a0")
    if not space or unit[:1].isdigit():
        return tag("div.value" if amount[-1:].isdigit() else "div.value.word", amount)
    return tag("div.value", figure, tag("small", space, unit))


def table(
    page: Reader,
    headings: Sequence[Column | Value],
    rows: Sequence[Sequence[Cell]],
    numeric: Collection[int] = (),
    levels: Sequence[str] = (),
    scroll: bool = True,
    nothing: Value = "",
) -> None:
    """A table that is only for the page. `numeric` are the places of the columns to set flush right.

    With no rows, `nothing` is said instead.
    """
    if rows or not nothing:
        _draw(page, Table.of(headings, rows), numeric, levels, scroll)
    else:
        empty(page, nothing)


def made_table(page: Reader, table: Table, scroll: bool = False) -> None:
    """One from a report or the desk, where the figures are still numbers and so show which columns they are in."""
    numeric = {at for row in table.body for at, cell in enumerate(row.cells) if isinstance(cell, int | float | Amount)}
    _draw(page, table, numeric, (), scroll)


def _draw(page: Reader, table: Table, numeric: Collection[int], levels: Sequence[str], scroll: bool) -> None:
    headings = table.headings(page.display)

    def cells(name: str, texts: Iterable[str]) -> list[Html]:
        return [
            tag(f"{name}.number" if at in numeric else name, text, data_label=labels.get(at, ""))
            for at, text in enumerate(texts)
        ]

    def marked(row: Row) -> Iterator[str]:
        for cell, text in zip(row.cells, table.texts(page.display, row, "\u2003"), strict=True):
            shown = cell if isinstance(cell, Html) else tag("time", text) if isinstance(cell, Moment) else text
            yield tag("b", shown) if row.style == "total" else shown

    rows = [list(marked(row)) for row in table.body]
    # On a phone, a table with sentences in it is shown a row at a time, each cell after its heading.
    sentences = (text for row in rows for text in row[1:] if not isinstance(text, Html) and len(text) > _SENTENCE)
    labels = dict(enumerate(headings)) if len(headings) > _COLUMNS_ON_A_PHONE and any(sentences) else {}
    body = [tag(f"tr.{levels[at] if levels else ''}", cells("td", row)) for at, row in enumerate(rows)]
    head = tag("thead", tag("tr", cells("th", headings))) if any(headings) else None
    frame = "div.table.long" if scroll and len(body) > _ROWS_IN_SIGHT else "div.table"
    st.html(tag(frame, tag("table.wordy" if labels else "table", head, tag("tbody", body))))


def latest_first(page: Reader, headings: Sequence[Value], rows: Sequence[Sequence[Value]], nothing: Value) -> None:
    """A log, given oldest first."""
    table(page, headings, rows[::-1][:_LONGEST_LOG], nothing=nothing)
    if len(rows) > _LONGEST_LOG:
        caption(page, msg("The latest {shown} of {count} are shown.", shown=_LONGEST_LOG, count=len(rows)))
