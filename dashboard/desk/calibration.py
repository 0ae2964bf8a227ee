"""Calibrating the NOx estimate on the page."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from boilerhouse.desk.calibration import calibration_sheet
from boilerhouse.diagnostics.calibration import Proposal, Spot, from_analyser, from_spots, store_calibration
from dashboard.desk.results import draw_sheet
from dashboard.kit import Page, forms, pickers, show
from engine.emissions.stack import MG_PER_PPM
from engine.errors import InputError
from engine.messages import Amount, Moment, msg
from ingest.pipeline.batch import recalculate_owed
from ingest.pipeline.nox import method_of, nox_method

TITLE = msg("NOx calibration")
ABOUT = msg("Bring the NOx estimate to what was measured, and see its error on measurements left out of the fit.")
_MOST_SPOTS = 30


def draw(page: Page, inputs: DeltaGenerator, results: DeltaGenerator) -> None:
    fired = [name for name, setup in page.plant.boilers.items() if setup.fuel]
    if not fired:
        show.empty(page, msg("This needs a boiler that burns fuel"))
        return
    with inputs:
        boiler = pickers.boiler(page, fired)
        setup = page.plant.boiler(boiler, page.present)
        page = replace(page, display=page.display.about(setup))
        sources = {"analyser": msg("The analyser's history")} if "nox" in setup.signals else {}
        source = pickers.choice(page, "given", msg("Start from"), sources | {"spots": msg("Spot measurements")})
        span = pickers.span(page, "30-days") if source == "analyser" else None
        spots = [] if span else _spots(page, setup.reference_o2)
    with results:
        show.notice(page, nox_method(setup))
        if method_of(setup) is None:
            return
        if not (span or spots):
            show.empty(page, msg("Enter the time and the NOx of at least one measurement."))
            return
        try:
            plant, store = page.plant, page.store
            proposal = from_analyser(plant, store, boiler, *span) if span else from_spots(plant, store, boiler, spots)
        except InputError as error:
            show.empty(page, page.display.error(error))
            return
        draw_sheet(page, calibration_sheet(proposal), f"{boiler} {source} {pickers.span_name()}")
        _offer_to_store(page, proposal)


def _spots(page: Page, reference_o2: float) -> list[Spot]:
    unit = pickers.choice(page, "nox-unit", msg("Measured in"), {"mg": page.display.unit("mg/Nm3"), "ppm": "ppm"})
    count = st.number_input(page.label(msg("Number of measurements")), 1, _MOST_SPOTS, key="desk-spots", width=220)
    per_unit = MG_PER_PPM["nox"] if unit == "ppm" else page.display.convert_back(1.0, "mg/Nm3")
    as_rate, spots = unit != "ppm" and page.display.higher_value, []  # lb/MMBtu is the same at any O2
    for number in range(count):
        with st.container(horizontal=True):
            time = forms.moment(page, msg("Time"), None, f"desk-spot-{number}", width=240)
            nox = forms.amount(
                page, msg("NOx"), None, "", 3 if as_rate else 1, key=f"desk-spot-nox-{number}", width=100
            )
            o2 = forms.amount(page, msg("O2"), None, "%", key=f"desk-spot-o2-{number}", width=100, disabled=as_rate)
        if nox is not None and time != page.now:
            spots.append(Spot(time, nox * per_unit, None if as_rate else o2))
    hint = msg("Dry gas. With no O2, the NOx is taken as stated at {o2} O2.", o2=Amount(reference_o2, "%", 0))
    show.caption(page, hint)
    return spots


def _offer_to_store(page: Page, proposal: Proposal) -> None:
    start = int(proposal.times[0])
    label = msg("Use this calibration from {start}", start=Moment(start))
    pressed = st.button(page.label(label), type="primary", disabled=not page.may_change, key="desk-calibrate")
    show.read_only(page)
    if pressed:
        with forms.attempt(page, msg("The calibration is stored, and the results are recalculated.")) as who:
            store_calibration(page.site.plant(), page.store, proposal, start, who, page.now)
            recalculate_owed(page.site.plant(), page.store, page.now, forms.progress())
