"""Units as people write them, in English and Russian, and their factors to the engine's units."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from config.mistakes import Mistake, suggestion
from config.unit_sizes import NAMES, line
from engine.messages import msg

_SPELLINGS = {
    "kg": "кг", "s": "sec second seconds с сек", "m": "м", "mm": "мм", "cm": "см", "inch": "in", "g": "г", "mg": "мг",
    "Nm3": "нм3 m3n нм.куб", "K": "kelvin к", "degC": "°c c ℃ celsius °с с° градс град degreesc",
    "degF": "°f f ℉ fahrenheit degreesf", "ppm": "ppmv млн-1 ппм", "percent": "% %vol vol% %об об% pct",
    "t": "tonne tonnes т тонн", "lb": "lbs lbm", "klb": "klbs", "minute": "min minutes мин",
    "h": "hr hour hours ч час", "day": "d days сут", "year": "y years год", "m2": "м2", "cm2": "см2",
    "m3": "м3 кубм sm3 стм3", "ft3": "cf", "L": "л litre liter", "kJ": "кдж", "J": "дж", "MJ": "мдж", "GJ": "гдж",
    "kcal": "ккал", "Mcal": "мкал", "Gcal": "гкал", "kW": "квт", "W": "вт", "MW": "мвт mwt mwth", "kWh": "квтч",
    "bhp": "boilerhp boilerhorsepower",
    "MWh": "мвтч", "Pa": "па", "hPa": "гпа mbar мбар", "kPa": "кпа", "MPa": "мпа", "bar": "бар", "atm": "атм",
    "kgf": "кгс", "at": "ат kg/cm2 кг/см2", "mmHg": "ммртст", "t/h": "tph", "lb/h": "pph", "klb/h": "kpph",
    "gal/minute": "gpm", "scf/h": "scfh", "scf/minute": "scfm", "1000*scf": "kscf mscf", "1000*scf/h": "kscfh",
    "1000*Nm3": "knm3", "1e5*Btu": "therm therms thm",
    "1e3*Btu": "kbtu", "1e3*Btu/h": "mbh", "MMBtu": "dth dekatherm dekatherms decatherm decatherms",
}  # fmt: skip
_GAUGE_SUFFIXES = ("(g)", "g", "(изб)", "изб", "и")
_ABSOLUTE_SUFFIXES = ("(a)", "(abs)", "abs", "a", "(абс)", "абс", "а")
_NUMBER = re.compile(r"\s*([-+−]?(?:\d{1,3}(?:[ \u00a0_]\d{3})+|\d+)(?:[.,]\d+)?(?:[eE][-+]?\d+)?)\s*(.*)", re.S)


@cache
def _names() -> dict[str, str]:
    spelt = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
    return {_tidy(word): name for word, name in ({name: name for name in NAMES} | spelt).items()}


def _tidy(text: str) -> str:
    return re.sub(r"[\s.^*·×_]", "", text.lower().translate(str.maketrans("²³º˚⁰", "23°°°")))


@dataclass(frozen=True)
class Unit:
    text: str
    expression: str  # in the names of `unit_sizes`
    gauge: bool | None = None  # what a pressure unit such as barg says of itself

    def fits(self, target: str) -> bool:
        return line(self.expression, target) is not None

    @property
    def is_amount(self) -> bool:
        """Such as t, m3 or kWh, which a counter is in."""
        return any(map(self.fits, ("kg", "m3", "Nm3", "kJ")))

    @property
    def in_btu(self) -> bool:
        """Therms, or Btu of any multiple."""
        return "Btu" in self.expression

    def line_to(self, target: str) -> tuple[float, float]:
        """Scale and offset that turn a value into the target, which is written in the names of `unit_sizes`."""
        found = line(self.expression, target)
        if found is None:
            raise Mistake(
                msg('"{text}" is not a unit of this quantity', text=self.text),
                msg("Use one that converts to {target}", target=target),
            )
        return found

    def convert(self, value: float, target: str) -> float:
        scale, offset = self.line_to(target)
        return value * scale + offset

    def same_as(self, other: "Unit") -> bool:
        found = line(self.expression, other.expression)
        return found is not None and abs(found[0] - 1) < 1e-9 and abs(found[1]) < 1e-9


def _expression(text: str) -> str | None:
    if text in _names():
        return _names()[text]
    parts = []
    for part in text.split("/", 2):
        bare = re.sub(r"^(тыс|1000)", "", part)
        if bare not in _names() or _names()[bare] in ("degC", "degF"):
            return None
        parts.append(f"({'' if bare == part else '1000*'}{_names()[bare]})")
    return "/".join(parts)


@lru_cache(maxsize=2048)
def parse_unit(text: str) -> Unit:
    tidy = _tidy(text)
    if expression := _expression(tidy):
        return Unit(text, expression)
    for suffix in _GAUGE_SUFFIXES + _ABSOLUTE_SUFFIXES:
        expression = _expression(tidy.removesuffix(suffix))
        if expression and line(expression, "MPa"):
            return Unit(text, expression, gauge=suffix in _GAUGE_SUFFIXES)
    if re.match(r"tons?\b", tidy):
        raise Mistake(msg('"{text}" could be any of three tons', text=text), msg("Write t, short_ton or long_ton"))
    usual = (
        "t/h",
        "kg/s",
        "m3/h",
        "Nm3/h",
        "MW",
        "Gcal/h",
        "kgf/cm2",
        "bar",
        "MPa",
        "degC",
        "%",
        "ppm",
        "kJ/kg",
    )
    raise Mistake(msg('"{text}" is not a known unit', text=f"{text:.40}"), suggestion(text, usual))


def stated_unit(text: str) -> Unit | None:
    """The unit over a file's column, if it is one. There a bare Cyrillic С means degrees, not seconds."""
    try:
        return parse_unit("degC" if text.strip() in ("С", "оС", "oC") else text)
    except Mistake:
        return None


def parse_quantity(text: object, example: str) -> tuple[float, Unit]:
    """A number with its unit, such as "50 t/h" or "3,9 МПа"."""
    match = _NUMBER.fullmatch(text) if isinstance(text, str) else None
    if match is None or not match[2]:
        raise Mistake(
            msg("{text} is not a number with a unit", text=f"{text!r:.60}"),
            msg('Write it in quotes, like "{example}"', example=example),
        )
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", match[1]):
        raise Mistake(
            msg('the comma in "{text}" could mark decimals or thousands', text=str(text)),
            msg("Use a point, or leave it out"),
        )
    value = float(re.sub(r"[ \u00a0_]", "", match[1]).replace(",", ".").replace("−", "-"))
    if not abs(value) < 1e15:
        raise Mistake(msg('"{text}" is too large', text=f"{text:.60}"), msg("Check the number"))
    return value, parse_unit(match[2].strip())


def quantity_in(text: object, target: str, example: str) -> float:
    value, unit = parse_quantity(text, example)
    return unit.convert(value, target)


def is_gauge(unit: Unit, gauge: bool | None) -> bool:
    """Whether a pressure is above the atmosphere's, from its unit or else the `gauge` key."""
    if unit.gauge is None and gauge is None:
        raise Mistake(
            msg('"{text}" does not say whether it is a gauge pressure', text=unit.text),
            msg("Add gauge = true or false"),
        )
    if None not in (unit.gauge, gauge) and unit.gauge != gauge:
        raise Mistake(
            msg('the unit "{text}" says otherwise', text=unit.text), msg("Remove the key or change the unit"), "gauge"
        )
    return bool(unit.gauge or gauge)
