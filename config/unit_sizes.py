"""How large each unit is, and the line that turns a value in one into a value in another.

A general library's cal, ton, at and Nm3 are not a boiler house's, and Pint takes a tenth of a second to load.
"""

import ast
import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from engine.constants import CALORIE, KELVIN

_BASE = ("kg", "s", "m", "Nm3", "K", "ppm")
_DEGREES = {"degC": (1.0, KELVIN), "degF": (5 / 9, KELVIN - 32 * 5 / 9)}  # scale and offset to kelvins
_DEFINITIONS = f"""
percent = 10000 * ppm
mg = 1e-6 * kg
g = 1e-3 * kg
t = 1000 * kg
lb = 0.45359237 * kg
klb = 1000 * lb
short_ton = 2000 * lb
long_ton = 2240 * lb
minute = 60 * s
h = 3600 * s
day = 24 * h
year = 365 * day
mm = 1e-3 * m
cm = 1e-2 * m
inch = 0.0254 * m
ft = 12 * inch
m2 = m ** 2
cm2 = cm ** 2
ft2 = ft ** 2
m3 = m ** 3
ft3 = ft ** 3
L = 1e-3 * m3
gal = 231 * inch ** 3
scf = 0.0267911 * Nm3
kJ = 1000 * kg * m2 / s ** 2
J = 1e-3 * kJ
MJ = 1e3 * kJ
GJ = 1e6 * kJ
kcal = {CALORIE} * kJ
Mcal = 1e3 * kcal
Gcal = 1e6 * kcal
Btu = 1.05505585262 * kJ
MMBtu = 1e6 * Btu
kW = kJ / s
W = 1e-3 * kW
MW = 1e3 * kW
bhp = 33475 * Btu / h
kWh = kW * h
MWh = MW * h
Pa = J / m3
hPa = 100 * Pa
kPa = 1e3 * Pa
MPa = 1e6 * Pa
bar = 1e5 * Pa
atm = 101325 * Pa
kgf = 9.80665 * kg * m / s ** 2
at = kgf / cm2
psi = 6894.757293168 * Pa
mmHg = atm / 760
inHg = 25.4 * mmHg
inH2O = 249.0889 * Pa
"""
_DERIVED = dict(line.split(" = ") for line in _DEFINITIONS.strip().splitlines())
NAMES = (*_BASE, *_DEGREES, *_DERIVED)


class _Product(NamedTuple):
    number: float
    powers: dict[str, int]  # of units, by name

    def times(self, other: "_Product", power: int = 1) -> "_Product":
        powers = self.powers | {name: self.powers.get(name, 0) + power * own for name, own in other.powers.items()}
        number = self.number / other.number if power == -1 else self.number * other.number**power
        return _Product(number, {name: own for name, own in powers.items() if own})


_ONE = _Product(1, {})


@lru_cache(maxsize=2048)
def line(source: str, target: str) -> tuple[float, float] | None:
    """Scale and offset, or None if the two are not units of one quantity. Both are written like `_DEFINITIONS`.

    The last bit of a barometric pressure is in the fingerprints of stored results, so keep the order of operations.
    """
    if source == target and source in _DEGREES:
        return 1.0, 0.0
    try:
        given, wanted = (_read("K" if text in _DEGREES else text) for text in (source, target))
    except (SyntaxError, ValueError):
        return None
    if (factor := _factor(given.times(wanted, -1))) is None:
        return None
    (scale, offset), (new_scale, new_offset) = (_DEGREES.get(text, (1.0, 0.0)) for text in (source, target))
    zero, hundred = (
        ((value * scale + offset) * given.number * factor - new_offset) / new_scale / wanted.number
        for value in (0.0, 100.0)
    )
    return (hundred - zero) / 100, zero


@lru_cache(maxsize=2048)
def _read(text: str) -> _Product:
    starred = re.sub(r"(?<=\w) (?=\w)", "*", text.replace("%", "percent"))
    return _product(ast.parse(starred, mode="eval").body) if text else _ONE


def _product(node: ast.expr) -> _Product:
    match node:
        case ast.Constant(int() | float() as number):
            return _Product(number, {})
        case ast.Name(name) if name in _BASE or name in _DERIVED:
            return _Product(1, {name: 1})
        case ast.BinOp(left, ast.Mult(), right):
            return _product(left).times(_product(right))
        case ast.BinOp(left, ast.Div(), right):
            return _product(left).times(_product(right), -1)
        case ast.BinOp(left, ast.Pow(), ast.Constant(int() as power)):
            return _ONE.times(_product(left), power)
    raise ValueError(f"{ast.unparse(node)} is not a unit")


def _factor(ratio: _Product) -> float | None:
    """What its units come to, if that is a pure number. Equal factors cancel first, so they leave no rounding."""
    parts = list(_parts(ratio.powers, 1))
    net: Counter[str | float] = Counter()
    for part, power in parts:
        net[part] += power
    if any(net[name] for name in _BASE):
        return None
    over = dict.fromkeys(part for part, power in parts if power > 0 and net[part] > 0)
    under = dict.fromkeys(part for part, power in parts if power < 0 and net[part] < 0)
    return math.prod(float(part) ** net[part] for part in (*over, *under))


def _parts(powers: dict[str, int], outer: int) -> Iterator[tuple[str | float, int]]:
    """The base units and the numbers that units are made of, each with its power."""
    for name, power in powers.items():
        if name in _BASE:
            yield name, outer * power
        else:
            made_of = _read(_DERIVED[name])
            yield made_of.number, outer * power
            yield from _parts(made_of.powers, outer * power)
