"""A topic's fields as widgets."""

from typing import Any

import streamlit as st

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.fields import Choice, Composition, Field, FuelName, Number, Span, Time
from boilerhouse.output.fuel_names import fuel_name
from dashboard.kit import Page, forms, pickers
from engine.messages import Value, msg

_FULL_LOAD = 100.0
_OWN = "\n"  # no fuel has this name


def ask(page: Page, desk: Desk) -> dict[str, Any]:
    """The values by field. Of alternatives, only the chosen one and what goes with it are drawn."""
    topic = desk.topic
    values: dict[str, Any] = {}
    chosen = None
    if topic.one_of:
        options = {name: topic.field(name).label for name in topic.one_of}
        chosen = pickers.choice(page, "given", msg("Start from"), options)
    hidden = set(topic.one_of) - {chosen}
    fields = [field for field in topic.fields if not hidden & {field.name, field.goes_with}]
    fields = [field for field in fields if chosen not in field.unless]
    _draw(page, desk, [field for field in fields if not field.rare], values)
    if rare := [field for field in fields if field.rare]:
        with st.expander(page.label(msg("More inputs"))):
            _draw(page, desk, rare, values)
    return values


def _draw(page: Page, desk: Desk, fields: list[Field], values: dict[str, Any]) -> None:
    """Numbers go two to a row."""
    free: list[Any] = []
    for field in fields:
        if field.goes_with and values.get(field.goes_with) is None:
            continue
        if isinstance(field, Composition) and field.instead_of:
            if values[field.instead_of] != _OWN:
                continue
            values[field.instead_of] = None
        if isinstance(field, Span | Time | Composition):
            free, place = [], st.container()
        else:
            free = free or list(st.columns(2, vertical_alignment="bottom"))
            place = free.pop(0)
        with place:
            values[field.name] = _widget(page, desk, field, values)


def _widget(page: Page, desk: Desk, field: Field, values: dict[str, Any]) -> Any:
    key, label = f"desk-{desk.topic.name}-{field.name}", page.label(field.label)
    if isinstance(field, Number):
        unit, start = desk.unit_of(field, values), field.default if field.example is None else field.example
        start = _FULL_LOAD if field.name == "load" else start
        return forms.amount(page, field.label, start, unit, field.digits, key=f"{key}-{unit}")
    if isinstance(field, Choice):
        names = {name: page.display(text) for name, text in field.options.items()}
        return st.selectbox(label, list(names), format_func=names.__getitem__, key=key)
    if isinstance(field, FuelName):
        names = {name: page.display(_fuel_label(desk, name)) for name in desk.fuel_names}
        names |= {_OWN: page.display(msg("By composition…"))} if field.unless else {}
        fuels, none = list(names), msg("As it ran") if desk.topic.boilers else msg("unknown")
        first = fuels.index(field.example) if field.example else None
        return st.selectbox(label, fuels, first, names.__getitem__, key, placeholder=page.display(none))
    if isinstance(field, Composition):
        hint = page.label(msg("Name each part once, like C=84 H=4.5 O=9 N=2 S=0.5 or CH4=98 N2=2"))
        return st.text_input(label, field.example, max_chars=300, key=key, help=hint)
    if isinstance(field, Span):
        return tuple(pickers.span(page, "30-days"))
    typed = forms.moment(page, msg("Time (empty means the latest)"), None, key)
    return None if typed == page.now else typed


def _fuel_label(desk: Desk, name: str) -> Value:
    """A plant may call its own fuel just what a bundled one is called."""
    own = desk.plant and name in desk.plant.file.fuels
    return name if own else msg("{fuel} (typical)", fuel=fuel_name(name))
