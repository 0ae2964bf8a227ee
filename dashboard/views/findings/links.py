"""Links from a finding to the page that shows what it rests on."""

import streamlit as st

from dashboard.kit import Page
from dashboard.kit.markup import Html, tag
from engine.messages import Value

USUAL_SPAN = "all"


def evidence(page: Page, label: Value, view: str, **query: str | list[str]) -> Html:
    """That page opens on the span of the findings."""
    address = page.link(view, span=st.query_params.get("span", USUAL_SPAN), **query)
    return tag("a", page.display(label), href=address)
