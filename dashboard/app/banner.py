"""The plant's name and the age of its data, with a band across the page when the figures are not the present's."""

from collections.abc import Iterator

import streamlit as st

from dashboard.kit import Page
from dashboard.kit.markup import tag
from engine.messages import Message, Moment, msg
from engine.series import MINUTE, Millis


def stale_after(page: Page) -> Millis:
    return max(3 * page.plant.step, 5 * MINUTE)


def draw(page: Page) -> None:
    display = page.display
    simulated = tag("span.chip", display(msg("Simulated data"))) if page.plant.simulated else None
    status = tag("div.status", tag("h1", page.plant.name), simulated, tag("span.age", display(_age(page))))
    bands = [tag(f"div.banner.{level}", display(text), role="alert") for level, text in _troubles(page)]
    frozen = msg("No contact with the dashboard's server since {time}. These figures are old.", time=Moment(page.now))
    watchdog = tag("div.watchdog", tag("div.banner.alarm", display(frozen)), data_drawn=str(page.now))
    st.html(tag("div", status, bands, watchdog))


def _age(page: Page) -> Message:
    if page.data_end is None:
        return msg("No data yet")
    age = page.display.duration(page.now - page.data_end)
    return msg("Data to {time}, {age} old", time=Moment(min(page.data_end, page.now)), age=age)


def _troubles(page: Page) -> Iterator[tuple[str, Message]]:
    if page.data_end is not None and page.now - page.data_end > stale_after(page):
        time, age = Moment(page.data_end), page.display.duration(page.now - page.data_end)
        if page.fed_live:
            yield "alarm", msg("No new data for {age}, since {time}.", age=age, time=time)
        else:
            yield (
                "warning",
                msg("Not live: these are the latest imported data, {age} old. They end {time}.", age=age, time=time),
            )
    if page.site.mistake:
        error = page.display.error(page.site.mistake)
        yield "warning", msg("The plant file has a mistake, so its last sound version is in use. {error}", error=error)
