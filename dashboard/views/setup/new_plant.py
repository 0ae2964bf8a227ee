"""From exports to a running plant in four steps. Nothing is written before the last button."""

import copy
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import streamlit as st

from boilerhouse.caller import now
from boilerhouse.diagnostics.run_summary import RunSummary
from boilerhouse.output import LANGUAGES, Display
from boilerhouse.output.fuel_names import FUEL_NAMES
from boilerhouse.setup.answers import Answers, system_of
from boilerhouse.setup.founding import found_plant
from config.load import plant_from
from dashboard.access.identity import AT_THE_MACHINE
from dashboard.kit import forms, show
from dashboard.kit.fields import Fields, into
from dashboard.kit.page import Reader
from dashboard.views.setup import columns, exports, first_balance
from dashboard.views.setup.places import refusal
from dashboard.views.setup.questions import about_boiler, about_fuel, renaming, row, sheet
from engine.errors import BoilerhouseError
from engine.messages import msg

_STEPS = {1: msg("1. Exports"), 2: msg("2. Boilers and fuels"), 3: msg("3. Columns"), 4: msg("4. First balance")}
_STATE = "new-plant"


@dataclass
class _Progress:
    answers: Answers
    files: exports.Exports = field(default_factory=exports.Exports)
    step: int = 1
    view: dict[str, Any] = field(default_factory=dict)
    confirmed: frozenset[object] = frozenset()  # guessed units
    balance: tuple[object, list[RunSummary]] = (None, [])

    def go(self, step: int) -> None:
        self.step = step

    @property
    def unconfirmed(self) -> bool:
        return not columns.guessed_units(self.answers) <= self.confirmed


def _progress() -> _Progress:
    """The browser's language and zone are the first guess at the plant's."""
    if _STATE not in st.session_state:
        asked = st.query_params.get("lang") or (st.context.locale or "")[:2]
        zone = st.context.timezone if st.context.timezone in exports.zones() else "UTC"
        language = next((one for one in LANGUAGES if one == asked), LANGUAGES[0])
        name = Display(language)(msg("Boiler house"))
        st.session_state[_STATE] = _Progress(Answers({"name": name, "timezone": zone, "language": language}))
    return st.session_state[_STATE]


def display() -> Display:
    plant = _progress().answers.plant
    return Display(plant["language"], system_of(plant), ZoneInfo(plant["timezone"]))


def render(reader: Reader, path: Path) -> None:
    progress, fields = _progress(), Fields(reader, f"new-{reader.display.language}")
    answers = progress.answers
    progress.files.survey(answers)
    step = 1 if answers.survey is None else min(progress.step, 3) if progress.unconfirmed else progress.step
    progress.go(step)
    show.heading(reader, msg("Set up your boiler house"))
    fields.steps("step", _STEPS, step, progress.go)
    with st.container(key=f"step-{step}"):
        if step == 1:
            exports.render(fields.within("exports"), answers, progress.files)
        elif step == 2:
            _boilers(fields, answers)
        elif step == 3:
            columns.render(fields.within("columns"), answers, progress.view)
            _confirmation(fields, progress)
        else:
            _balance(reader, progress, path)
    if step < len(_STEPS):
        held = answers.survey is None or (step == 3 and progress.unconfirmed)
        fields.button(f"after {step}", msg("Next"), partial(progress.go, step + 1), type="primary", disabled=held)


def _boilers(fields: Fields, answers: Answers) -> None:
    reader, tables, boilers = fields.reader, answers.tables(), answers.guess.boilers
    show.text(reader, msg("These boilers are guessed from the exports. Take each one's output from its nameplate."))
    for boiler in boilers:
        with sheet(own := fields.within("boiler", boiler.name)):
            put = partial(_putting, answers, boiler.name)
            name = renaming(answers.renames, "boilers", boiler.name)
            about_boiler(own, name, tables["boilers"][boiler.name], put, FUEL_NAMES)
            if boiler.why:
                show.caption(reader, " ".join(map(reader.display, boiler.why)))
            if len(boilers) > 1:
                own.button("remove", msg("Remove {name}", name=name[0]), partial(answers.remove_boiler, boiler.name))
    fields.button("add", msg("Add a boiler"), answers.add_boiler)
    show.text(reader, msg("The heating value and the price are on the fuel's bill or certificate. Both can wait."))
    for fuel, table in tables["fuels"].items():
        with sheet(own := fields.within("fuel", fuel)):
            name = renaming(answers.renames, "fuels", fuel, reader.display(FUEL_NAMES[fuel]))
            about_fuel(own, name, table, answers.plant.get("currency", ""))
    try:
        plant_from(copy.deepcopy(answers.final_tables(reader.display)), Path("plant.toml"))
    except BoilerhouseError as error:
        refusal(reader, error)


def _putting(answers: Answers, boiler: str, key: str) -> Any:
    return lambda value: into(answers.boilers.setdefault(boiler, {}), key)(value)


def _confirmation(fields: Fields, progress: _Progress) -> None:
    if not (guessed := columns.guessed_units(progress.answers)):
        return

    def put(ticked: bool) -> None:
        progress.confirmed = guessed if ticked else frozenset()

    caution = msg(
        "The files state no unit for the marked columns. Readings can't tell MW from Gcal/h, or bar from kgf/cm²."
    )
    show.notice(fields.reader, caution, "warning")
    fields.tick("confirmed", msg("I have checked the guessed units"), not progress.unconfirmed, put)


def _balance(reader: Reader, progress: _Progress, path: Path) -> None:
    files = list(progress.files.paths)
    try:
        tables = copy.deepcopy(progress.answers.final_tables(reader.display))
        plant = plant_from(copy.deepcopy(tables), path)
        if progress.balance[0] != (tables, files):
            with st.spinner(reader.label(msg("Reading the files"))):
                progress.balance = (tables, files), first_balance.balanced(plant, files)
        first_balance.render(reader, plant, progress.balance[1])
        with row():
            pressed = st.button(reader.label(msg("Save and open the plant")), type="primary")
            show.caption(reader, msg("Boilers, fuels and signals can be changed later, on the Set-up page."))
        if pressed:
            found_plant(path, tables, files, AT_THE_MACHINE.name, now(), forms.progress())
            st.query_params.clear()
            del st.session_state[_STATE]
            st.rerun()
    except BoilerhouseError as error:
        refusal(reader, error)
