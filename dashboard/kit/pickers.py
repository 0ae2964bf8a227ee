"""Choices that are kept in the page's address, so that a link or a reload shows the same thing."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from boilerhouse.reports.periods import span_without_strays
from config.calendar import Period
from dashboard.kit.forms import FIRST_DAY, LAST_DAY, date_format
from dashboard.kit.page import Page
from engine.messages import Value, msg
from engine.series import DAY, HOUR

_MOST_BUTTONS = 10
_SPANS = {
    "hour": msg("Last hour"),
    "shift": msg("This shift"),
    "today": msg("Today"),
    "day": msg("24 hours"),
    "week": msg("7 days"),
    "month": msg("This month"),
    "30-days": msg("30 days"),
    "year": msg("12 months"),
    "all": msg("All time"),
    "dates": msg("Dates"),
}
_LENGTHS = {"hour": HOUR, "day": DAY, "week": 7 * DAY, "30-days": 30 * DAY, "year": 365 * DAY}


def _bound(key: str, value: object) -> dict[str, Any]:
    """The arguments that have a widget show `value` and write its changes to the address."""
    widget = f"address-{key}"
    st.session_state[widget] = value

    def remember() -> None:
        chosen = st.session_state[widget]
        if chosen is not None:
            st.query_params[key] = (chosen or [""]) if isinstance(chosen, list) else str(chosen)

    return {"key": widget, "on_change": remember}


def choice(page: Page, key: str, label: Value, options: Mapping[str, Value], default: str | None = None) -> str:
    """Buttons for a few options, and a list for many. The label may be empty."""
    asked = st.query_params.get(key)
    chosen = asked if asked in options else default if default in options else next(iter(options))
    title, arguments = page.label(label or key), _bound(key, chosen) | _named(page, options)
    arguments["label_visibility"] = "visible" if label else "collapsed"
    if len(options) > _MOST_BUTTONS:
        st.selectbox(title, width=320, **arguments)
    else:
        st.segmented_control(title, required=True, wrap=True, **arguments)
    return str(chosen)


def several(page: Page, key: str, label: Value, options: Mapping[str, Value], default: Sequence[str]) -> list[str]:
    asked = st.query_params.get_all(key) or default
    chosen = [value for value in dict.fromkeys(asked) if value in options]
    arguments = _bound(key, chosen) | _named(page, options)
    if len(options) > _MOST_BUTTONS:
        st.multiselect(page.label(label), placeholder=page.display(msg("Choose")), select_all=False, **arguments)
    else:
        st.segmented_control(page.label(label), selection_mode="multi", wrap=True, **arguments)
    return chosen


def _named(page: Page, options: Mapping[str, Value]) -> dict[str, Any]:
    """A list shows its options as they are, and buttons read them as Markdown."""
    shown = page.display if len(options) > _MOST_BUTTONS else page.label
    names = {value: shown(text) for value, text in options.items()}
    return {"options": list(names), "format_func": names.get}


def boiler(page: Page, names: Sequence[str] | None = None) -> str:
    return choice(page, "boiler", msg("Boiler"), {name: name for name in names or page.plant.boilers})


def span(page: Page, default: str = "day") -> Period:
    """Draw the picker. Inside `Page.live`, `chosen_span` gives the same span moved on to the present."""
    if choice(page, "span", msg("Span"), _SPANS, default) == "dates":
        with st.container(horizontal=True, width="content"):
            first, last = _days(page)
            day_field(page, "from", msg("First day"), first)
            day_field(page, "to", msg("Last day"), last)
    return chosen_span(page, default)


def span_name(default: str = "day") -> str:
    """It changes when the reader chooses another span, and not as time passes."""
    return " ".join(st.query_params.get(key, default) for key in ("span", "from", "to", "at"))


def chosen_span(page: Page, default: str = "day") -> Period:
    calendar, asked = page.plant.calendar, st.query_params.get("span")
    name, end = asked if asked in _SPANS else default, calendar.ceil(page.present)
    if name in _LENGTHS:
        return Period(end - _LENGTHS[name], end)
    if name == "dates":
        first, last = sorted(_days(page))
        return Period(calendar.start_of(first), calendar.start_of(last + dt.timedelta(1)))
    if name == "all" and page.extent and page.chosen_moment is None:
        return page.extent.span
    if name == "all":
        stored = span_without_strays(page.plant, page.store)
        return Period(min(stored.start if stored else end, end - HOUR), end)
    start = calendar.period("shift" if name == "shift" else "day" if name == "today" else "month", page.present).start
    return Period(start, max(end, start + calendar.step))


def up_to_now(page: Page, default: str) -> Period:
    """The chosen span, for what people write: that goes on after a plant's imported data end."""
    start, end = chosen_span(page, default)
    return Period(start, max(end, page.now + 1) if end >= page.present and page.chosen_moment is None else end)


def day_field(page: Page, key: str, label: Value, usual: dt.date, width: int = 150) -> dt.date:
    day = _day(key, usual)
    arguments = _bound(key, day)
    arguments.update(min_value=FIRST_DAY, max_value=LAST_DAY, format=date_format(page), width=width)
    st.date_input(page.label(label), **arguments)
    return day


def _day(key: str, usual: dt.date) -> dt.date:
    try:
        return min(max(dt.date.fromisoformat(st.query_params.get(key, "")), FIRST_DAY), LAST_DAY)
    except ValueError:
        return usual


def _days(page: Page) -> tuple[dt.date, dt.date]:
    today = page.plant.calendar.day_of(page.present)
    return _day("from", today - dt.timedelta(6)), _day("to", today)
