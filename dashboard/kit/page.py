"""What a page is handed for one drawing of it."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

import streamlit as st

from boilerhouse.caller import now as clock
from boilerhouse.jobs.status import job_runs, not_alive
from boilerhouse.output import LANGUAGES, SYSTEMS, Display
from config.plant import Plant
from dashboard.access.identity import Visitor, identify
from dashboard.access.sign_ins import COOKIE
from dashboard.kit.markup import no_markdown, tag
from dashboard.kit.site import Site
from engine.errors import BoilerhouseError, InputError
from engine.messages import Value, msg
from engine.series import MINUTE, Millis
from ingest.store import Store
from ingest.store.changes import with_stored_changes

_log = logging.getLogger(__name__)
_CARRIED = ("lang", "units", "boiler", "span", "from", "to")  # from one page to the next


@dataclass(frozen=True)
class Page:
    site: Site
    plant: Plant
    store: Store
    display: Display
    now: Millis
    visitor: Visitor

    @property
    def may_change(self) -> bool:
        return self.visitor.right == "change"

    @property
    def stale_after(self) -> Millis:
        """Older results than this are not the present's."""
        return max(3 * self.plant.step, 5 * MINUTE)

    @cached_property
    def data_end(self) -> Millis | None:
        """The end of the latest result of any boiler."""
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

    @property
    def present(self) -> Millis:
        """What "now" means on a page. For a plant that is fed by files, it is the last moment of its data."""
        return self.now if self.plant.fed_live or self.data_end is None else min(self.data_end - 1, self.now)

    def label(self, text: Value) -> str:
        """For the places where Streamlit reads Markdown."""
        return no_markdown(self.display(text))

    def link(self, view: str, **query: str) -> str:
        return f"./{view}?{urlencode(carried() | query)}"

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
    """Whatever goes wrong becomes one sentence."""
    plant, display = site.plant(), display_of(site)
    try:
        with Store.open(plant) as store:
            draw(Page(site, with_stored_changes(plant, store), store, display, clock(), visitor_of(site)))
    except BoilerhouseError as error:
        st.html(tag("div.notice.alarm", display.error(error), role="alert"))
    except Exception:
        _log.exception("A page could not be drawn")
        told = msg("This part could not be shown because of a fault in Boilerhouse. The service's log has the details.")
        st.html(tag("div.notice.alarm.fault", display(told), role="alert"))
