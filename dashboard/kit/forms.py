"""Fields in the reader's units, and the guard around what a form stores."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from config.calendar import FIRST_YEAR, LAST_YEAR
from dashboard.kit import show
from dashboard.kit.markup import no_markdown
from dashboard.kit.page import Page
from engine.errors import BoilerhouseError
from engine.messages import Value, msg
from engine.series import Millis
from ingest.sources.protocol import SourceUnavailable

_DONE, _CAUTIONS = "done", "cautions"
FIRST_DAY, LAST_DAY = dt.date(FIRST_YEAR, 1, 2), dt.date(LAST_YEAR, 12, 30)


@contextmanager
def attempt(page: Page, done: Value) -> Iterator[str]:
    """`Page.change` for a form: a refusal is shown in place, and success draws the page again and says `done`."""
    with page.change() as who:
        try:
            yield who
        except SourceUnavailable:  # only the calculation, which follows the storing, asks the source
            done = msg("Stored. The source can't be reached, so the service will calculate it later.")
        except BoilerhouseError as error:
            show.error(page, error)
            return
    if not st.session_state.get(_CAUTIONS):
        st.session_state[_DONE] = page.label(done)
    st.rerun()


def caution(lines: Sequence[Value]) -> None:
    """Within `attempt`: a change that did not wholly take effect. `show_cautions` says these in place of `done`."""
    st.session_state[_CAUTIONS] = list(lines)


def show_cautions(page: Page) -> None:
    if lines := st.session_state.pop(_CAUTIONS, None):
        show.notice(page, "\n".join(map(page.display, lines)), "warning")


def confirm_last_change() -> None:
    if done := st.session_state.pop(_DONE, None):
        st.toast(done)


def submit(page: Page, label: Value) -> bool:
    return st.form_submit_button(page.label(label), type="primary", disabled=not page.may_change)


def to_withdraw(page: Page, names: Mapping[str, str]) -> str | None:
    """A choice among entries by id, and a button. It gives the id when that is pressed."""
    if not names:
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label, prompt = page.label(msg("An entry made by mistake")), page.display(msg("Choose"))
        chosen = st.selectbox(label, list(names), None, names.__getitem__, placeholder=prompt, width=580)
        asked = st.button(page.label(msg("Withdraw it")), disabled=not (chosen and page.may_change))
    return chosen if asked else None


def progress() -> Callable[[float], None]:
    """A bar, and the function that takes the share done."""
    bar = st.progress(0.0)

    def advance(done: float) -> None:
        bar.progress(min(max(done, 0.0), 1.0))

    return advance


def date_format(page: Page) -> str:
    return "DD.MM.YYYY" if page.display.language == "ru" else "YYYY-MM-DD"


def amount(page: Page, label: Value, value: float | None, unit: str, digits: int = 1, *, key: str, **more: Any) -> Any:
    """`value`, the limits and the result are in `unit`. A value left alone comes back unrounded."""
    display = page.display
    places = display.digits(unit, digits)

    def shown(figure: float) -> float:
        return round(float(display.convert(figure, unit)), places)

    more |= {limit: shown(more[limit]) for limit in ("min_value", "max_value") if more.get(limit) is not None}
    start = None if value is None else shown(value)
    # A figure typed in one unit must not be read in another.
    arguments: dict[str, Any] = {"key": f"{key}-{display.units}", "format": f"%.{places}f", "step": 10.0**-places}
    arguments |= {"placeholder": "", **more}
    typed = st.number_input(no_markdown(display.heading(label, unit)), value=start, **arguments)
    return value if typed == start else None if typed is None else display.convert_back(typed, unit)


def moment(page: Page, label: Value, default: Millis | None, key: str, width: int = 290) -> Millis:
    """A time on the plant's clock. The field keeps its first default while the clock moves on; empty is now."""
    if key not in st.session_state:
        local = None if default is None else page.display.local(default)
        st.session_state[key] = local and local.replace(tzinfo=None, second=0, microsecond=0)
    typed = st.datetime_input(
        page.label(label), None, FIRST_DAY, LAST_DAY, key=key, format=date_format(page), width=width
    )
    return page.now if typed is None else page.plant.calendar.millis(typed)
