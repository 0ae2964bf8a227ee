"""The plant's name and the age of its data, with a band across the page when the figures are not the present's."""

from collections.abc import Iterator

import streamlit as st

from boilerhouse.alarms import active_alarms
from boilerhouse.jobs.status import troubles
from dashboard.kit import Page
from dashboard.kit.markup import Html, tag
from engine.messages import Message, Moment, msg

_MOST_TROUBLES = 2


def draw(page: Page) -> None:
    display = page.display
    simulated = tag("span.chip", display(msg("Simulated data"))) if page.plant.simulated else None
    status = tag(
        "div.status", tag("h1", page.plant.name), simulated, _waiting_alarms(page), tag("span.age", display(_age(page)))
    )
    bands = [tag(f"div.banner.{level}", text, role="alert") for level, text in _troubles(page)]
    frozen = msg("No contact with the dashboard's server since {time}. These figures are old.", time=Moment(page.now))
    watchdog = tag("div.watchdog", tag("div.banner.alarm", display(frozen)), data_drawn=str(page.now))
    st.html(tag("div", status, bands, watchdog))


def _waiting_alarms(page: Page) -> Html | None:
    """So that a new alarm is seen on every page."""
    waiting = [one for one in active_alarms(page.store, page.now) if not (one.acknowledged or one.shelved)]
    if not waiting:
        return None
    level = "alarm" if any(one.level == "alarm" for one in waiting) else "warning"
    text = page.display(msg("Alarms not acknowledged: {count}", count=len(waiting)))
    return tag(f"a.chip.mark.{level}", text, href=page.link("alarms"))


def _age(page: Page) -> Message:
    if page.data_end is None:
        return msg("No data yet")
    age = page.display.duration(page.now - page.data_end)
    return msg("Data to {time}, {age} old", time=Moment(min(page.data_end, page.now)), age=age)


def _troubles(page: Page) -> Iterator[tuple[str, str]]:
    """At most one band of each level, so that they never push the page out of sight."""
    display, warnings = page.display, []
    if page.plant.fed_live:
        yield from _live_troubles(page)
    if page.chosen_moment is not None:
        text = msg("Not live. The pages show {time}; the clock at the top changes that.", time=Moment(page.present + 1))
        warnings.append(text)
    elif page.data_end and page.looks_back:
        text = msg(
            "Not live. The imported data end {end}. The pages start from their last balance, at {time}.",
            end=Moment(page.data_end),
            time=Moment(page.present + 1),
        )
        warnings.append(text)
    elif page.data_end and page.is_stale and not page.plant.fed_live:
        time, age = Moment(page.data_end), display.duration(page.now - page.data_end)
        warnings.append(
            msg("Not live. This is the latest imported data: it ends {time}, {age} ago.", time=time, age=age)
        )
    if page.site.mistake:
        warnings.append(msg("The plant file has a mistake, so its last sound version is in use: see Data, Service."))
    if page.plant.broken:
        names = ", ".join(page.plant.broken)
        warnings.append(msg("Left out for a mistake in the plant file: {boilers}.", boilers=names))
    if warnings:
        yield "warning", " ".join(map(display, warnings))


def _live_troubles(page: Page) -> Iterator[tuple[str, str]]:
    found = troubles(page.store, page.now)[:_MOST_TROUBLES]
    if page.data_end and page.is_stale:
        time, age = Moment(page.data_end), page.display.duration(page.now - page.data_end)
        if page.catching_up and not found:
            found.append(msg("Catching up: calculated as far as {time}", time=time))
        else:
            found.insert(0, msg("No new data for {age}, since {time}", age=age, time=time))
    if found:
        yield "alarm", " ".join(f"{page.display(trouble).rstrip('.')}." for trouble in found)
