"""The engineer's desk: choose a topic, give its inputs, read its sheet."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from boilerhouse.desk.evaluation import Desk, answer, why_not
from boilerhouse.desk.fields import Topic
from boilerhouse.desk.topics import GROUPS, TOPICS
from dashboard.desk import calibration
from dashboard.desk.inputs import ask
from dashboard.desk.results import draw_sheet
from dashboard.kit import Page, pickers, show
from engine.errors import InputError
from engine.messages import msg

_CALIBRATION = "calibration"


def render(page: Page) -> None:
    name = _choose_topic(page)
    show.caption(page, calibration.ABOUT if name == _CALIBRATION else TOPICS[name].about)
    inputs, results = st.container(key="desk").columns([3, 7], gap="medium")
    if name == _CALIBRATION:
        calibration.draw(page, inputs, results)
    else:
        _topic(page, TOPICS[name], inputs, results)


def _choose_topic(page: Page) -> str:
    titles = {group: {topic.name: topic.title for topic in topics} for group, (_, topics) in GROUPS.items()}
    titles["boilers"][_CALIBRATION] = calibration.TITLE
    linked = next((group for group in titles if st.query_params.get("topic") in titles[group]), None)
    group = pickers.choice(page, "group", "", {group: label for group, (label, _) in GROUPS.items()}, linked)
    return pickers.choice(page, "topic", "", titles[group])


def _topic(page: Page, topic: Topic, inputs: DeltaGenerator, results: DeltaGenerator) -> None:
    reasons = {name: why_not(topic, setup) for name, setup in page.plant.boilers.items()}
    suitable = [name for name, reason in reasons.items() if reason is None]
    if not suitable:
        show.empty(page, msg("{reason}, and this plant has none.", reason=next(filter(None, reasons.values()))))
        return
    with inputs:
        boiler = pickers.boiler(page, suitable) if topic.boilers else ""
        desk = Desk(topic, page.now, page.plant, page.store, boiler, page.display.higher_value, on_page=True)
        if boiler:
            page = replace(page, display=page.display.about(page.plant.boiler(boiler, page.present)))
        given = ask(page, desk)
    with results:
        try:
            draw_sheet(page, answer(desk, given), f"{topic.name} {boiler}")
        except InputError as error:
            show.empty(page, page.display.error(error))
