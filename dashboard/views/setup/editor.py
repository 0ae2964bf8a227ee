"""Changing a plant that is set up. The changes gather in a draft, which is checked as a whole and saved at once."""

from functools import partial
from typing import Any

import streamlit as st

from boilerhouse.output.fuel_names import FUEL_NAMES
from boilerhouse.setup.answers import spare_name
from boilerhouse.setup.editing import Edit, changed_meanwhile
from config.former_names import names_in_use
from dashboard.kit import Page, forms, pickers, show
from dashboard.kit.fields import Fields, Put, into
from dashboard.kit.settings import setting_in_words
from dashboard.views.setup import questions, signals, targets
from dashboard.views.setup.places import place_of, refusal
from dashboard.views.setup.questions import renaming, row, sheet
from engine.errors import BoilerhouseError
from engine.messages import Moment, Value, msg
from ingest.onboarding.tables import TURBINE_EXHAUST
from ingest.pipeline.out_of_reach import out_of_reach
from ingest.pipeline.recompute import recompute_span

_PARTS = {
    "boilers": msg("Boilers and fuels"),
    "signals": msg("Signals"),
    "limits": msg("Limits"),
    "regime": msg("Regime map"),
}
_DRAFT = "plant-draft"


def render(page: Page) -> None:
    if not page.may_change:
        show.read_only(page)
        return
    edit: Edit | None = st.session_state.get(_DRAFT)
    if edit is None or (edit.is_outdated and not edit.changes()):
        edit = st.session_state[_DRAFT] = Edit.of(page.site.path)
    if page.site.mistake:
        show.error(page, page.site.mistake)
        return
    part, boilers = pickers.choice(page, "part", "", _PARTS), edit.tables.get("boilers", {})
    fields = Fields(page, f"edit-{page.display.language}")
    forms.show_cautions(page)
    with st.container(key=f"part-{part}"):
        if part == "boilers" or not boilers:
            _boilers(page, fields, edit)
            _fuels(page, fields, edit)
        else:
            name = pickers.boiler(page, list(boilers))
            if part == "signals":
                signals.render(page, fields.within(part, name), edit.tables, name)
            else:
                (targets.limits if part == "limits" else targets.regime_map)(fields.within(part, name), boilers[name])
    _saving(page, fields, edit)


def _boilers(page: Page, fields: Fields, edit: Edit) -> None:
    boilers = edit.tables.get("boilers", {})
    fuels: dict[str, Value] = {name: edit.renames.get(("fuels", name), name) for name in edit.tables.get("fuels", {})}
    with sheet(own := fields.within("plant")), row():
        questions.about_plant(own, edit.tables["plant"])
    for name, table in boilers.items():
        with sheet(own := fields.within("boiler", name)):
            shown = renaming(edit.renames, "boilers", name)
            questions.about_boiler(own, shown, table, partial(_putting, table), fuels)
            if len(boilers) > 1:
                own.button("remove", msg("Remove {name}", name=shown[0]), partial(_remove, edit, "boilers", name))

    def add() -> None:
        former = [name for section, name in page.plant.former_names if section == "boilers"]
        taken = [*boilers, *page.plant.boilers, *page.plant.removed, *former, *edit.renames.values()]
        table = {"kind": "steam", "fuel": next(iter(fuels), "natural_gas")}
        edit.tables.setdefault("boilers", {})[spare_name(taken)] = table

    fields.button("add boiler", msg("Add a boiler"), add)


def _putting(table: dict[str, Any], key: str) -> Put:
    def put(value: Any) -> None:
        into(table, key)(value)
        if key == "kind" and value == "waste_heat":
            table.pop("fuel", None)
            table.setdefault("gas_composition", dict(TURBINE_EXHAUST))
        elif key == "kind":
            table.pop("gas_composition", None)

    return put


def _fuels(page: Page, fields: Fields, edit: Edit) -> None:
    fuels = edit.tables.get("fuels", {})
    burnt = names_in_use(edit.tables.get("boilers", {}), {})
    for name, table in fuels.items():
        with sheet(own := fields.within("fuel", name)):
            shown = renaming(edit.renames, "fuels", name)
            questions.about_fuel(own, shown, table, edit.tables["plant"].get("currency", ""))
            if table.get("dated") or any(one.section == "fuels" and one.name == name for one in page.plant.changes):
                show.caption(page, msg("Dated analyses and prices stand over these: see Data, Laboratory and prices."))
            if ("fuels", name) not in burnt:
                own.button("remove", msg("Remove {name}", name=shown[0]), partial(_remove, edit, "fuels", name))

    def add(like: str | None) -> None:
        if like:
            edit.tables.setdefault("fuels", {}).setdefault(page.display(FUEL_NAMES[like]), {"like": like})

    fields.choice("add fuel", msg("Add a fuel"), FUEL_NAMES, None, add)


def _remove(edit: Edit, section: str, name: str) -> None:
    edit.tables[section].pop(name, None)
    edit.renames.pop((section, name), None)


def _saving(page: Page, fields: Fields, edit: Edit) -> None:
    if not (changes := edit.changes()):
        show.caption(page, msg("Sources, users, secrets and paths are changed only in the plant file itself."))
        return
    show.heading(page, msg("Changes not yet saved"))
    told = partial(setting_in_words, page.display, currency=page.plant.currency)
    rows = [(place_of(page, one.path), told(one.path[-1], one.was), told(one.path[-1], one.now)) for one in changes]
    show.table(page, [msg("Setting"), msg("Was"), msg("Will be")], rows)
    sound, past = False, []
    with st.container():
        try:
            signals.check_filled(page, edit.tables)
            if edit.is_outdated:
                raise BoilerhouseError("", changed_meanwhile())
            for warning in edit.checked()[0].cautions:
                show.notice(page, warning, "warning")
            sound, past = True, _from_when(page, edit)
        except BoilerhouseError as error:
            refusal(page, error)
    with row():
        pressed = st.button(page.label(msg("Save the changes")), type="primary", disabled=not sound)
        fields.button("discard", msg("Discard them"), partial(st.session_state.pop, _DRAFT, None))
    if pressed and sound:
        with forms.attempt(page, msg("The plant file is saved, and the service takes it up.")) as who:
            plant = edit.save(page.store, who, page.now)
            del st.session_state[_DRAFT]
            if spans := [span for name in past if (span := page.store.span(name))]:
                names = [edit.renames.get(("boilers", name), name) for name in past]
                whole = min(span[0] for span in spans), max(span[1] for span in spans)
                recompute_span(plant, page.store, names, *whole, who, page.now, forms.progress())
                forms.caution(out_of_reach(plant, page.store, [(name, *whole) for name in names], page.now))


def _from_when(page: Page, edit: Edit) -> list[str]:
    """Says it, and gives the boilers whose stored past is to be calculated again."""
    ends = {name: span[1] for name in edit.recalculating(page.site.plant()) if (span := page.store.span(name))}
    if not ends:
        show.notice(page, msg("This holds at once. Stored results stay, and are judged by the new limits and maps."))
        return []
    told = st.container()
    again = st.checkbox(page.label(msg("It was so all along: calculate the stored past again, signed months too")))
    with told:
        if again:
            show.notice(
                page, msg("This holds for all the stored results of {boilers}.", boilers=", ".join(ends)), "warning"
            )
        else:
            lines = (
                msg(
                    "{boiler}: this holds from {time}, where its stored results end. They stay as they are.",
                    boiler=name,
                    time=Moment(end),
                )
                for name, end in ends.items()
            )
            show.notice(page, "\n".join(map(page.display, lines)))
    return list(ends) if again else []
