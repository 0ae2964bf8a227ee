"""The frame around every page: navigation, language and units, who is signed in, and the age of the data."""

import base64
import importlib
from functools import partial
from pathlib import Path

import streamlit as st

from boilerhouse.output import Display
from dashboard.app import account, banner
from dashboard.kit import Page, forms, moment, pickers, show
from dashboard.kit.markup import tag
from dashboard.kit.page import Reader, carried, display_of, faults_told, with_page
from dashboard.kit.site import Site
from engine.messages import Message, msg

_HERE = Path(__file__).parent
_ICON = "data:image/svg+xml;base64," + base64.b64encode((_HERE / "icon.svg").read_bytes()).decode()
_set_up_browser = st.components.v2.component("boilerhouse_browser", js=(_HERE / "browser.js").read_text("utf-8"))
ACCOUNT = "account"
# By address: the page's name, and its module in dashboard.views.
VIEWS = {
    "findings": (msg("Findings"), "findings"),
    "overview": (msg("Overview"), "overview"),
    "boiler": (msg("Boiler"), "boiler"),
    "trends": (msg("Trends"), "trends"),
    "sharing": (msg("Load sharing"), "sharing"),
    "alarms": (msg("Alarms"), "alarms"),
    "handover": (msg("Handover"), "handover"),
    "actions": (msg("Actions"), "work"),
    "savings": (msg("Savings"), "savings"),
    "reports": (msg("Reports"), "reports"),
    "desk": (msg("Engineer's desk"), "desk"),
    "data": (msg("Data"), "data"),
    "log": (msg("Shift log"), "shift_log"),
    "setup": (msg("Set-up"), "setup"),
}


def run(site: Site) -> None:
    if not site.is_set_up:
        _set_up(site)
        return
    display = display_of(site)
    names = {address: name for address, (name, _) in VIEWS.items()} | {ACCOUNT: msg("Sign in")}
    pages = {address: st.Page(lambda: None, title=display(name), url_path=address) for address, name in names.items()}
    home = st.Page(lambda: None, title="Boilerhouse", url_path="home", default=True)
    address = st.navigation([home, *pages.values()], position="hidden").url_path
    address = address or ("overview" if site.plant().fed_live else "findings")
    _dress(display, names[address])
    with_page(site, partial(_frame, pages=pages, address=address))


def _set_up(site: Site) -> None:
    from dashboard.views.setup import new_plant

    display = new_plant.display()
    st.navigation([st.Page(lambda: None, title="Boilerhouse", url_path="home", default=True)], position="hidden")
    _dress(display, VIEWS["setup"][0])
    with st.container(key="bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(tag("div.brand", "Boilerhouse"), width="content")
        _tell_browser(display)
    with faults_told(display), st.container(key="view-setup"):
        new_plant.render(Reader(display), site.path)


def _tell_browser(display: Display) -> None:
    habits = {"language": display.language, "decimalComma": display.units != "us"}
    _set_up_browser(key="habits", data=habits, width="content")


def _dress(display: Display, title: Message) -> None:
    st.set_page_config(f"{display(title)} · Boilerhouse", _ICON, layout="wide")
    st.html(_HERE / "style.css")
    st.html(_HERE / "navigation.css")
    st.html(_HERE / "overview.css")
    if display.language == "ru":
        st.html(_HERE / "russian.css")


def draw_view(page: Page, address: str) -> None:
    if page.visitor.right is None or address == ACCOUNT:
        account.render(page)
    elif not page.plant.boilers and address != "setup":
        show.empty(page, msg("The plant file has no boilers yet. Add a [boilers.NAME] table."))
    else:
        importlib.import_module(f"dashboard.views.{VIEWS[address][1]}").render(page)


def _frame(page: Page, pages: dict[str, st.Page], address: str) -> None:
    admitted = page.visitor.right is not None
    with st.container(key="bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.html(tag("div.brand", "Boilerhouse"), width="content")
        for name in VIEWS if admitted else ():
            with st.container(key=f"here-{name}" if name == address else f"to-{name}", width="content"):
                st.page_link(pages[name], label=page.label(VIEWS[name][0]), query_params=carried())
        st.space("stretch")
        _tell_browser(page.display)
        if admitted:
            moment.control(page)
        _preferences(page)
        if page.plant.file.access and admitted:
            label = page.label(page.visitor.name or msg("Sign in"))
            st.page_link(pages[ACCOUNT], label=label, query_params=carried())
    if admitted:
        page.live(banner.draw)
    forms.confirm_last_change()
    with st.container(key=f"view-{address}"):
        draw_view(page, address)


def _preferences(page: Page) -> None:
    display = page.display
    systems = {"si": msg("SI"), "ru": msg("Gcal, kgf/cm²"), "us": msg("US")}
    with st.popover(page.label(f"{display.language.upper()} · {display.unit('MW')}"), type="tertiary", key="settings"):
        pickers.choice(page, "lang", "Language · Язык", {"en": "English", "ru": "Русский"}, display.language)
        pickers.choice(page, "units", msg("Units"), systems, display.units)
