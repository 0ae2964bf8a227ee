"""Links from a finding to the page that shows what it rests on."""

import streamlit as st

from dashboard.kit import Page
from dashboard.kit.markup import Html, tag
from engine.messages import Value


def usual_span(page: Page) -> str:
    return "year" if page.plant.fed_live else "all"


def evidence(page: Page, label: Value, view: str, **query: str | list[str]) -> Html:
    """That page opens on the span of the findings."""
    address = page.link(view, span=st.query_params.get("span", usual_span(page)), **query)
    return tag("a", page.display(label), href=address)
