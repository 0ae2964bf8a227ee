"""A page run without a browser."""

import html
import re

from streamlit.testing.v1 import AppTest


def _script(path, address):
    from dashboard.app import banner, shell
    from dashboard.kit.page import with_page
    from dashboard.kit.site import site_at

    with_page(site_at(path), banner.draw)
    with_page(site_at(path), lambda page: shell.draw_view(page, address))


def run_page(plant_path, address, **query):
    """A Streamlit AppTest that has run once, and did not fail."""
    app = AppTest.from_function(_script, args=(plant_path, address), default_timeout=120)
    app.query_params.update(query)
    app.run()
    text_of(app)
    return app


def text_of(app):
    """All the text and labels on the page. A page that failed has none to give."""
    markup = " ".join(element.proto.body for element in app.get("html"))
    assert not app.exception, app.exception
    assert "notice alarm fault" not in markup, "the page failed: see the captured log"
    labels = [re.sub(r"\\(.)", r"\1", label) for node in app.main if isinstance(label := _label(node), str)]
    text = " ".join([html.unescape(re.sub(r"<[^>]+>", " ", re.sub(r"</?small>", "", markup))), *labels])
    return " ".join(text.replace("\u2060", "").split())


def _label(node):
    return getattr(getattr(node, "proto", None), "label", None)
