"""What a page is handed for one drawing of it."""

from __future__ import annotations

import datetime as dt
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

import streamlit as st

from boilerhouse.caller import now as clock
from boilerhouse.findings.extent import Extent, extent_of
from boilerhouse.jobs.status import job_runs, not_alive
from boilerhouse.output import LANGUAGES, SYSTEMS, Display
from config.mistakes import Mistake
from config.plant import Plant
from dashboard.access.identity import Visitor, identify
from dashboard.access.sign_ins import COOKIE
from dashboard.kit.markup import no_markdown, tag
from dashboard.kit.settings import error_text
from dashboard.kit.site import Site
from engine.errors import BoilerhouseError, InputError
from engine.messages import Value, msg
from engine.series import EVER, MINUTE, Millis
from ingest.store import Store
from ingest.store.changes import with_stored_changes

_log = logging.getLogger(__name__)
_CARRIED = ("lang", "units", "boiler", "span", "from", "to", "at")  # from one page to the next


@dataclass(frozen=True)
class Reader:
    """All that it takes to show text and figures, which the pages that make a plant do before there is one."""

    display: Display

    def label(self, text: Value) -> str:
        """For the places where Streamlit reads Markdown."""
        return no_markdown(self.display(text))


@dataclass(frozen=True)
class Page(Reader):
    site: Site
    plant: Plant
    store: Store
    now: Millis
    visitor: Visitor

    @property
    def may_change(self) -> bool:
        return self.visitor.right == "change"

    @property
    def stale_after(self) -> Millis:
        """Older results than this are not the present's."""
        return max(3 * self.plant.step, 5 * MINUTE)

    def revision(self, until: Millis) -> str:
        """It changes with the results up to a time and with the plant file, so it is a key for what they give."""
        return f"{self.store.path} {self.store.revision(EVER, until)} {hash(repr(self.plant.file))}"

    @cached_property
    def extent(self) -> Extent | None:
        """None for a live plant, and for one without results."""
        return None if self.plant.fed_live else _extent(self, self.revision(self.now), self._latest_end)

    @property
    def data_end(self) -> Millis | None:
        """The end of the latest result of any boiler. A stray hand reading does not move that of imported data."""
        return self.extent.span.end if self.extent else self._latest_end

    @cached_property
    def _latest_end(self) -> Millis | None:
        latest = [time for name in self.plant.boilers if (time := self.store.latest(name, self.now)) is not None]
        return max(latest) + self.plant.step if latest else None

    @property
    def is_stale(self) -> bool:
        return self.data_end is not None and self.now - self.data_end > self.stale_after

    @cached_property
    def catching_up(self) -> bool:
        """The service is at work on a backlog, so a boiler without fresh results may be sound."""
        run = job_runs(self.store).get("calculate")
        return self.plant.fed_live and not not_alive(self.store, self.now) and (run is None or run.catching_up)

    @cached_property
    def chosen_moment(self) -> Millis | None:
        """From the address. Chosen dates set it too, but never take a live plant's operator away from now."""
        asked, calendar = st.query_params, self.plant.calendar
        try:
            if "at" in asked:
                time = calendar.parse(asked["at"])
                return calendar.floor(time) if time < self.now else None
            if self.extent and asked.get("span") == "dates":
                last = max(dt.date.fromisoformat(asked[key]) for key in ("to", "from") if key in asked)
                end = calendar.start_of(last + dt.timedelta(1))
                return end if "to" in asked and self.extent.span.start < end < self.extent.good_until else None
        except (Mistake, ValueError, OverflowError):
            pass
        return None

    @property
    def present(self) -> Millis:
        """What "now" means on a page: the chosen moment, or for a plant fed by files the last with a balance."""
        if self.chosen_moment is not None:
            return self.chosen_moment - 1
        return min(self.extent.good_until - 1, self.now) if self.extent else self.now

    @property
    def looks_back(self) -> bool:
        """The page shows another moment than the latest, so what the service last stored is not about it."""
        return self.present != (min(self.extent.span.end - 1, self.now) if self.extent else self.now)

    def link(self, view: str, **query: str | list[str]) -> str:
        return f"./{view}?{urlencode({**carried(), **query}, doseq=True)}"

    @contextmanager
    def change(self) -> Iterator[str]:
        """The way to every write. The right is looked up afresh, whatever the browser was showing."""
        visitor = visitor_of(self.site)
        if visitor.right != "change":
            raise InputError("", msg("You may look, but not change anything"), msg("Sign in as someone who may"))
        yield visitor.name

    def live(self, draw: Callable[[Page], None], seconds: float = 10) -> None:
        """Draw now, and again on a timer. One of these inside another goes blank."""
        site, visitor = self.site, self.visitor

        @st.fragment(run_every=seconds)
        def refreshed() -> None:
            if visitor_of(site) != visitor:
                st.rerun()
            with_page(site, draw)

        with st.container():  # a fragment is known by its place
            refreshed()


@st.cache_resource(max_entries=8, show_spinner=False)
def _extent(_page: Page, revision: str, latest_end: Millis | None) -> Extent | None:
    return extent_of(_page.plant, _page.store, _page.now)


def carried() -> dict[str, str]:
    return {key: st.query_params[key] for key in _CARRIED if key in st.query_params}


def display_of(site: Site) -> Display:
    language = next((one for one in LANGUAGES if one == st.query_params.get("lang")), None)
    units = next((one for one in SYSTEMS if one == st.query_params.get("units")), None)
    return Display.of(site.plant(), language, units)


def visitor_of(site: Site) -> Visitor:
    access, now = site.plant().file.access, clock()
    user = site.sign_ins.name_of(access, st.context.cookies.get(COOKIE, ""), now) if access else None
    return identify(access, user, st.user.to_dict() if access and access.oidc else {}, now)


def with_page(site: Site, draw: Callable[[Page], None]) -> None:
    plant, display = site.plant(), display_of(site)
    with faults_told(display), Store.open(plant) as store:
        draw(Page(display, site, with_stored_changes(plant, store), store, clock(), visitor_of(site)))


@contextmanager
def faults_told(display: Display) -> Iterator[None]:
    """Whatever goes wrong becomes one sentence."""
    try:
        yield
    except BoilerhouseError as error:
        st.html(tag("div.notice.alarm", error_text(display, error), role="alert"))
    except Exception:
        _log.exception("A page could not be drawn")
        told = msg("This part could not be shown because of a fault in Boilerhouse. The service's log has the details.")
        st.html(tag("div.notice.alarm.fault", display(told), role="alert"))
