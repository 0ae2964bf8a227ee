"""One reader's language, units and time zone."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from boilerhouse.output.catalogue import translations
from boilerhouse.output.units import Conversion, Firing, System, conversion, spelt
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.balance.formulas import on_higher_value
from engine.combustion.fuel import Fuel
from engine.constants import ATMOSPHERE
from engine.errors import BoilerhouseError
from engine.messages import Amount, Message, Moment, Value, msg, number_text
from engine.notes import parse_notes, told
from engine.series import DAY, HOUR, MINUTE, SECOND, Millis

Language = Literal["en", "ru"]
LANGUAGES: tuple[Language, ...] = ("en", "ru")
Figures = TypeVar("Figures")  # a number, an array or a column

NO_BREAK = "\u00a0"
_MARKS = {"en": (",", "."), "ru": (NO_BREAK, ",")}  # of thousands and of decimals
_DATES = {"en": "{0.day} {0:%b %Y}", "ru": "{0:%d.%m.%Y}"}


class Literally(Amount):
    """An amount that is not converted: it is in the reader's units already, or in those of a formula beside it."""


class Signed(Amount):
    """A change, shown with its sign."""


class Efficiency(NamedTuple):
    """One figure or an array of them, with the basis that must be shown beside it."""

    value: ArrayLike
    basis: Message


@dataclass(frozen=True)
class Display:
    language: Language = "en"
    units: System = "si"
    zone: ZoneInfo = ZoneInfo("UTC")  # noqa: RUF009 - a zone never changes
    barometric: float = ATMOSPHERE
    firing: Firing | None = None

    @classmethod
    def of(cls, plant: Plant, language: Language | None = None, units: System | None = None) -> Display:
        """The plant file's choices, unless the reader made others."""
        table = plant.file.plant
        language = language or table.language
        return cls(
            language, units or table.units or ("ru" if language == "ru" else "si"), table.timezone, table.barometric
        )

    def about(self, *setups: BoilerSetup) -> Display:
        """For figures of these boilers. US units can then be on the higher value, if they all fire alike."""
        firings = {Firing.of(one.fuel, one.reference_o2) for one in setups if one.fuel and self.higher_value}
        return replace(self, firing=firings.pop() if len(firings) == 1 else None)

    def _conversion(self, unit: str) -> Conversion:
        return conversion(unit, self.units, self.barometric, self.firing)

    def __call__(self, value: Value) -> str:
        """Plain text. A string is somebody's own words, and is left as it is."""
        if isinstance(value, Message):
            template = translations(self.language).get(value.template, value.template)
            shown = {key: self(part) for key, part in value.values.items()}
            return template.format(**shown) if shown or "{{" in template else template
        if isinstance(value, Literally):
            unit = spelt(value.unit, self.language) if math.isfinite(value.value) else ""
            return f"{self.number(value.value, value.digits)}{NO_BREAK}{unit}".rstrip()
        if isinstance(value, Amount):
            return self.amount(value.value, value.unit, value.digits, isinstance(value, Signed))
        if isinstance(value, Moment):
            return self.moment(value.millis)
        return str(value)

    def error(self, error: BoilerhouseError) -> str:
        return str(BoilerhouseError(self(error.place), self(error.cause), self(error.cure)))

    def notes(self, stored: str) -> str:
        """A result's `notes` column."""
        return "; ".join(self(told(note)) for note in parse_notes(stored))

    def number(self, value: float, digits: int = 1, signed: bool = False) -> str:
        """Not converted."""
        if not math.isfinite(value):
            return self(msg("unknown"))
        return number_text(value, digits, *_MARKS[self.language], signed).replace("-", "−")

    def converted(self, value: float, unit: str, digits: int = 1) -> Literally:
        """In this reader's unit, which is left off. A large figure gains no decimals."""
        shown, places = self.convert(value, unit), self.digits(unit, digits)
        return Literally(shown, "", places if abs(shown) < 1000 else max(min(digits, places), 0))

    def figure(self, value: float, unit: str, digits: int = 1, signed: bool = False) -> str:
        """Converted, but without its unit."""
        shown = self.converted(value, unit, digits)
        return self.number(shown.value, shown.digits, signed)

    def amount(self, value: float, unit: str = "", digits: int = 1, signed: bool = False) -> str:
        figure = self.figure(value, unit, digits, signed)
        return f"{figure}{NO_BREAK}{self.unit(unit)}" if unit and math.isfinite(value) else figure

    def digits(self, unit: str, digits: int) -> int:
        """The decimals that keep the precision of `digits` after conversion."""
        return max(digits - round(math.log10(self._conversion(unit).scale) - 0.3), 0)

    def unit(self, unit: str) -> str:
        return spelt(self._conversion(unit).label, self.language)

    def convert(self, values: Figures, unit: str) -> Figures:
        _, scale, offset = self._conversion(unit)
        return values * scale + offset  # type: ignore[operator, return-value]

    def convert_back(self, values: Figures, unit: str) -> Figures:
        """What was typed in this reader's units, in `unit`."""
        _, scale, offset = self._conversion(unit)
        return (values - offset) / scale  # type: ignore[operator, return-value]

    def heading(self, label: Value, unit: str) -> str:
        """For an axis, a column or a field."""
        return f"{self(label)}, {self.unit(unit)}" if unit else self(label)

    @property
    def higher_value(self) -> bool:
        return self.units == "us"

    def efficiency(self, lower: ArrayLike, fuel: Fuel | None, higher: ArrayLike | None = None) -> Efficiency:
        """On the reader's basis. `higher` is the stored figure, where there is one; `fuel` is None for waste heat."""
        if fuel is None and higher is None:
            return Efficiency(lower, msg("of gas heat"))
        if not self.higher_value:
            return Efficiency(lower, msg("LHV"))
        if higher is None and fuel:
            higher = on_higher_value(np.asarray(lower, float), fuel.lhv, fuel)[()]
        return Efficiency(higher, msg("HHV"))  # type: ignore[arg-type]

    def efficiency_text(self, lower: float, fuel: Fuel | None, higher: float | None = None, digits: int = 1) -> str:
        value, basis = self.efficiency(lower, fuel, higher)
        figure = float(np.asarray(value))
        return f"{self.amount(figure, '%', digits)} {self(basis)}" if math.isfinite(figure) else self.number(figure)

    def local(self, time: Millis) -> dt.datetime:
        return dt.datetime.fromtimestamp(time / SECOND, self.zone)

    def wall_clock(self, times: ArrayLike) -> NDArray[np.datetime64]:
        """Local times without a zone, which is what charts and spreadsheets take."""
        index = pd.to_datetime(np.asarray(times, np.int64), unit="ms", utc=True)
        return index.tz_convert(self.zone).tz_localize(None).to_numpy("datetime64[ms]")

    def date(self, time: Millis) -> str:
        return _DATES[self.language].format(self.local(time))

    def month(self, time: Millis) -> str:
        if self.language == "en":
            return f"{self.local(time):%B %Y}"
        from babel.dates import format_date  # slow to load

        return format_date(self.local(time).date(), "LLLL y", self.language)

    def clock(self, time: Millis) -> str:
        return f"{self.local(time):%H:%M}"

    def moment(self, time: Millis) -> str:
        return f"{self.date(time)} {self.clock(time)}"

    def span(self, start: Millis, end: Millis) -> str:
        return f"{self.moment(start)} – {self.clock(end) if self.date(start) == self.date(end) else self.moment(end)}"

    def duration(self, length: Millis) -> str:
        """In the largest unit that gives two or more of it."""
        for size, unit in ((365.25 * DAY, "years"), (DAY, "days"), (HOUR, "h"), (MINUTE, "min")):
            if length >= 2 * size:
                part_counts = unit == "years" or (unit != "min" and length < 10 * size and length % size > 0)
                return self.amount(length / size, unit, int(part_counts))
        return self.amount(max(length, 0) / SECOND, "s", 0)
