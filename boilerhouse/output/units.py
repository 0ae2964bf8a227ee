"""What each unit becomes in each system, and how it is spelt."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from config.units import Unit
from engine.combustion.fuel import Fuel
from engine.constants import STANDARD_FUEL
from engine.emissions.stack import reference_volume

System = Literal["si", "ru", "us"]
SYSTEMS: tuple[System, ...] = ("si", "ru", "us")


class Conversion(NamedTuple):
    label: str
    scale: float = 1.0
    offset: float = 0.0


# A unit, and what it is shown in by each of SYSTEMS. Any other "a/b" is converted a part at a time.
_SHOWN_IN = {
    "degC": ("degC", "degC", "degF"),
    "MW": ("MW", "Gcal/h", "MMBtu/h"),
    "MWh": ("MWh", "Gcal", "MMBtu"),
    "GJ": ("GJ", "Gcal", "MMBtu"),
    "kJ": ("kJ", "kcal", "Btu"),
    "MJ": ("MJ", "kcal", "Btu"),
    "kg": ("kg", "kg", "lb"),
    "t": ("t", "t", "short_ton"),
    "t/h": ("t/h", "t/h", "klb/h"),
    "kg/s": ("t/h", "t/h", "klb/h"),
    "Nm3": ("Nm3", "Nm3", "scf"),
    "1000 Nm3": ("1000 Nm3", "1000 Nm3", "1000 scf"),
    "Nm3/s": ("Nm3/h", "Nm3/h", "scf/h"),
    "mg/Nm3": ("mg/Nm3", "mg/Nm3", "mg/Nm3"),
    "MPa": ("MPa", "kgf/cm2", "psi"),
    "kPa": ("kPa", "kPa", "psi"),
    "Pa": ("Pa", "Pa", "inH2O"),
    "mm": ("mm", "mm", "inch"),
    "m": ("m", "m", "ft"),
    "m2": ("m2", "m2", "ft2"),
    "m3": ("m3", "m3", "ft3"),
    "kW/m2": ("kW/m2", "Mcal/(m2 h)", "Btu/(ft2 h)"),
    "kW/m3": ("kW/m3", "Mcal/(m3 h)", "Btu/(ft3 h)"),
}
_PER_DEGREE = {
    "W/(m2 K)": ("W/m2", "kcal/(m2 h)", "Btu/(ft2 h)"),
    "kJ/(kg K)": ("kJ/kg", "kcal/kg", "Btu/lb"),
    "kW/K": ("kW", "Mcal/h", "Btu/h"),
}
_DEGREE = {"si": Conversion("K"), "ru": Conversion("degC"), "us": Conversion("degF", 1.8)}
_GAUGE = {"si": "MPa (g)", "ru": "kgf/cm2 (g)", "us": "psig"}
# Names that say what is measured, where the usual unit would be wrong for it.
_SPECIAL = {
    "t steam": (Conversion("t"), Conversion("t"), Conversion("klb", 1 / 0.45359237)),
    "kW heat": tuple(Conversion(unit, Unit("", "kW").line_to(unit)[0]) for unit in _SHOWN_IN["MW"]),
}
_MMBTU_IN = {"tce": STANDARD_FUEL / 1055.05585262, "kgce": STANDARD_FUEL / 1055055.85262}


class Firing(NamedTuple):
    """What it takes to restate one fuel's figures as a reader of US units wants them."""

    higher_per_lower: float
    nox_rate: float  # lb/MMBtu of higher value, for each mg/Nm3 at the reference O2

    @classmethod
    def of(cls, fuel: Fuel, reference_o2: float) -> "Firing":
        kg_per_kj = float(reference_volume(fuel, reference_o2)) / 1e6 / fuel.hhv
        return cls(fuel.hhv / fuel.lhv, kg_per_kj * _line("kg/kJ", "lb/MMBtu")[0])


_ENGLISH = {
    "degC": "°C", "degF": "°F", "m2": "m²", "m3": "m³", "Nm3": "Nm³", "cm2": "cm²", "ft2": "ft²", "ft3": "ft³",
    "short_ton": "short ton", "inch": "in", "inH2O": "in H₂O",
}  # fmt: skip
_RUSSIAN = _ENGLISH | {
    "s": "с", "min": "мин", "h": "ч", "d": "сут", "day": "сут", "days": "сут", "shift": "смену", "month": "мес.",
    "year": "год", "years": "года", "mg": "мг", "g": "г", "kg": "кг", "t": "т", "tce": "т у.т.", "kgce": "кг у.т.",
    "mm": "мм", "m": "м", "m2": "м²", "m3": "м³", "cm2": "см²", "Nm3": "нм³", "1000": "тыс.",
    "kJ": "кДж", "MJ": "МДж", "GJ": "ГДж", "kcal": "ккал", "Mcal": "Мкал", "Gcal": "Гкал",
    "W": "Вт", "kW": "кВт", "MW": "МВт", "kWh": "кВт·ч",
    "MWh": "МВт·ч", "Pa": "Па", "kPa": "кПа", "MPa": "МПа", "kgf": "кгс", "(g)": "изб.", "K": "К", "points": "п.п.",
    "LHV": "по Qн", "HHV": "по Qв", "MB": "МБ", "GB": "ГБ", "RUB": "руб.", "per": "за",
}  # fmt: skip


@lru_cache(maxsize=1024)
def conversion(unit: str, system: System, barometric: float, firing: Firing | None = None) -> Conversion:
    """A value in MPa is an absolute pressure, and is shown as the gauge on the boiler reads it."""
    if system == "us" and (restated := _for_us(unit, barometric, firing)):
        return restated
    if unit == "points LHV":
        return Conversion("points")
    if unit.endswith((" LHV", " HHV")):
        plain = conversion(unit[:-4], system, barometric)
        return plain._replace(label=plain.label + unit[-4:])
    if unit == "MPa":
        scale = _part(unit, system).scale
        return Conversion(_GAUGE[system], scale, -barometric * scale)
    if unit in _PER_DEGREE:
        shown, degree = _PER_DEGREE[unit][SYSTEMS.index(system)], _DEGREE[system]
        top, _, bottom = shown.partition("/")
        label = f"{top}/({bottom.strip('()')} {degree.label})" if bottom else f"{top}/{degree.label}"
        return Conversion(label, _line(_PER_DEGREE[unit][0], shown)[0] / degree.scale)
    if unit in _SHOWN_IN or "/" not in unit:
        return _part(unit, system)
    over, under = (_part(part, system) for part in unit.split("/", 1))
    divisor = f"({under.label})" if "/" in under.label else under.label
    return Conversion(f"{over.label}/{divisor}", over.scale / under.scale)


def _for_us(unit: str, barometric: float, firing: Firing | None) -> Conversion | None:
    """Heat goes onto the higher value where the fuel is known, and else says that it is on the lower."""
    basis, ratio = ("HHV", firing.higher_per_lower) if firing else ("LHV", 1.0)
    top, slash, per = unit.partition("/")
    if top in _MMBTU_IN:
        under = _part(per, "us")
        return Conversion(f"MMBtu{slash}{under.label} {basis}", _MMBTU_IN[top] * ratio / under.scale)
    if firing is None:
        return None
    if unit in ("MW LHV", "MWh LHV"):
        plain = conversion(unit.removesuffix(" LHV"), "us", barometric)
        return Conversion(f"{plain.label} HHV", plain.scale * ratio)
    shares = {"% LHV": Conversion("% HHV", 1 / ratio), "points LHV": Conversion("points", 1 / ratio)}
    return Conversion("lb/MMBtu", firing.nox_rate) if unit == "mg/Nm3" else shares.get(unit)


def _part(unit: str, system: System) -> Conversion:
    if unit == "K":
        return _DEGREE[system]
    if unit in _SPECIAL:
        return _SPECIAL[unit][SYSTEMS.index(system)]
    if unit not in _SHOWN_IN:
        return Conversion(unit)
    shown = _SHOWN_IN[unit][SYSTEMS.index(system)]
    return Conversion(shown, *_line(unit, shown))


def _line(source: str, target: str) -> tuple[float, float]:
    return (1.0, 0.0) if source == target else Unit(source, source.replace(" ", "*")).line_to(target.replace(" ", "*"))


@lru_cache(maxsize=1024)
def spelt(label: str, language: str) -> str:
    words = _RUSSIAN if language == "ru" else _ENGLISH
    if label.startswith("/"):  # money, where the plant file names no currency
        label = f"per {label[1:]}"
    dotted = re.sub(r"\(([^)]* [^)]*)\)", lambda match: match[0].replace(" ", "·"), label)
    return re.sub(r"\(g\)|\w+", lambda match: words.get(match[0], match[0]), dotted)
