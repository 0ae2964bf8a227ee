"""Fields that show a draft's value and hand each change back at once, so the draft is the only state."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from boilerhouse.output.units import spelt
from config.mistakes import Mistake
from config.units import parse_quantity, stated_unit
from dashboard.kit.page import Reader
from engine.messages import Value

Put = Callable[[Any], object]


@dataclass(frozen=True)
class Fields:
    """One group of them. A field's `name` need only differ from the others of its group."""

    reader: Reader
    group: str

    def within(self, *names: object) -> "Fields":
        return Fields(self.reader, self.key(*names))

    def key(self, *names: object) -> str:
        """A user's name may hold anything, so all but letters and digits is spelt out."""
        spelt_out = (re.sub(r"[^A-Za-z0-9]", lambda char: f"_{ord(char[0]):x}", str(name)) for name in names)
        return "-".join([self.group, *spelt_out])

    def _bound(self, name: str, value: Any, put: Put) -> dict[str, Any]:
        key = self.key(name)
        if key not in st.session_state or st.session_state[key] != value:  # or it would wipe what is being typed
            st.session_state[key] = value
        return {"key": key, "on_change": lambda: put(st.session_state[key])}

    def text(self, name: str, label: Value, value: str | None, put: Put, width: int = 220) -> None:
        bound = self._bound(name, value or "", lambda typed: put(typed.strip() or None))
        st.text_input(self.reader.label(label), width=width, **bound)

    def number(self, name: str, label: Value, value: Any, put: Put, width: int = 170, empty: Value = "") -> None:
        shown = float(value) if isinstance(value, int | float) else None
        bound = self._bound(
            name, shown, lambda typed: put(int(typed) if typed is not None and typed % 1 == 0 else typed)
        )
        hint = self.reader.display(empty)
        st.number_input(self.reader.label(label), value=None, format="%.10g", placeholder=hint, width=width, **bound)

    def tick(self, name: str, label: Value, value: bool, put: Put) -> None:
        st.checkbox(self.reader.label(label), **self._bound(name, value, put))

    def button(self, name: str, label: Value, act: Callable[[], Any], **more: Any) -> None:
        st.button(self.reader.label(label), self.key(name), on_click=act, **more)

    def choice(
        self, name: str, label: Value, options: Mapping[Any, Value], value: Any, put: Put, width: int = 220, **more: Any
    ) -> None:
        """A value that is not among the options is offered too, since a plant file may say more than a page."""
        names = {one: self.reader.display(text) for one, text in options.items()}
        names |= {} if value is None or value in names else {value: str(value)}
        arguments = {"placeholder": "", "width": width, **more, **self._bound(name, value, put)}
        index = None if value is None else 0  # with none, the field could be emptied
        st.selectbox(self.reader.label(label), list(names), index, lambda one: names.get(one, one), **arguments)

    def steps(self, name: str, options: Mapping[Any, Value], value: Any, put: Put) -> None:
        names = {one: self.reader.label(text) for one, text in options.items()}
        arguments = {"required": True, "wrap": True, "label_visibility": "collapsed", **self._bound(name, value, put)}
        st.segmented_control(name, list(names), format_func=names.__getitem__, **arguments)

    def unit(
        self, name: str, label: Value, units: Sequence[str], value: str | None, put: Put, width: int = 150
    ) -> None:
        """Any other unit can be typed in."""
        own = stated_unit(value or "")
        others = [one for one in units if not (own and (unit := stated_unit(one)) and unit.same_as(own))]
        listed = [*([value] if value else []), *others]
        options = {one: spelt(one, self.reader.display.language) for one in listed}
        self.choice(name, label, options, value, lambda one: one and put(one), width, accept_new_options=True)

    def measure(
        self, name: str, labels: tuple[Value, Value], units: Sequence[str], value: tuple[Any, str | None], put: Put
    ) -> None:
        """A number and its unit; `put` gets both, or None for no number. The unit is remembered meanwhile."""
        remembered = f"unit-of-{self.key(name)}"
        kept = st.session_state.get(remembered)
        number, unit = value[0], value[1] or kept or units[0]

        def change_unit(new: str) -> None:
            st.session_state[remembered] = new
            if number is not None:
                put((number, new))

        def change_number(new: float | None) -> None:
            st.session_state[remembered] = st.session_state.get(self.key(f"{name} unit"), unit)
            put(None if new is None else (new, st.session_state[remembered]))

        with st.container(horizontal=True, width="content", gap="xsmall", vertical_alignment="bottom", wrap=False):
            self.number(name, labels[0], number, change_number)
            self.unit(f"{name} unit", labels[1], units, unit, change_unit)

    def quantity(self, name: str, labels: tuple[Value, Value], units: Sequence[str], text: Any, put: Put) -> None:
        """As the plant file writes it, such as "50 t/h"."""
        try:
            number, unit = parse_quantity(text, "")
            value: tuple[Any, str | None] = number, unit.text
        except Mistake:  # a unit that was typed in is refused with the rest of the draft
            figure, _, rest = str(text or "").partition(" ")
            value = (float(figure), rest) if re.fullmatch(r"-?\d+(\.\d+)?", figure) else (None, None)
        self.measure(name, labels, units, value, lambda new: put(new and f"{new[0]:.10g} {new[1]}"))


def into(table: dict[str, Any], key: str) -> Put:
    """An emptied field takes its key out."""
    return lambda value: table.pop(key, None) if value is None else table.__setitem__(key, value)
