"""The components of a fuel gas as laboratories and pipelines spell them."""

import re
from collections.abc import Mapping

from engine.combustion.molecules import GASES

_SPELLINGS = {
    "CH4": "c1 methane метан",
    "C2H6": "c2 ethane этан",
    "C3H8": "c3 propane пропан",
    "C4H10": "c4 nc4 nc4h10 butane nbutane normalbutane бутан нбутан нc4h10",
    "iC4H10": "ic4 isoc4 isoc4h10 ibutane isobutane изобутан ибутан иc4h10 изоc4h10",
    "C5H12": "c5 nc5 nc5h12 pentane npentane normalpentane пентан нпентан нc5h12",
    "iC5H12": "ic5 isoc5 isoc5h12 ipentane isopentane изопентан ипентан иc5h12 изоc5h12",
    "neoC5H12": "neoc5 neopentane неопентан неоc5h12",
    "C6H14": "c6 nc6 nc6h14 hexane hexanes nhexane гексан гексаны",
    "C7H16": "c7 nc7 nc7h16 heptane heptanes nheptane гептан гептаны",
    "C8H18": "c8 nc8 nc8h18 octane octanes noctane октан октаны",
    "C2H2": "acetylene ethyne ацетилен",
    "C2H4": "ethylene ethene этилен",
    "C3H6": "propylene propene пропилен",
    "C4H8": "butylene butene бутилен",
    "C6H6": "benzene бензол",
    "H2": "hydrogen водород",
    "CO": "carbonmonoxide оксидуглерода",
    "H2S": "hydrogensulphide hydrogensulfide сероводород",
    "CO2": "carbondioxide диоксидуглерода",
    "N2": "nitrogen азот",
    "O2": "oxygen кислород",
    "H2O": "water вода",
    "Ar": "argon аргон",
    "He": "helium гелий",
}
# A formula typed on a Russian keyboard has Cyrillic letters that look the same.
_LOOK_ALIKE = str.maketrans("сное₀₁₂₃₄₅₆₇₈₉", "choe0123456789")


def _tidy(name: str) -> str:
    """C6+ and its like count as their lightest member."""
    return re.sub(r"[\s_-]|\+$|plus$", "", name.lower()).translate(_LOOK_ALIKE)


_NAMES = {_tidy(word): name for name in GASES for word in (name, *_SPELLINGS[name].split())}


def by_formula(composition: Mapping[str, float]) -> dict[str, float]:
    """Under the engine's names. One that is not known stays as it was written."""
    found: dict[str, float] = {}
    for written, share in composition.items():
        name = _NAMES.get(_tidy(written), written)
        found[name] = found.get(name, 0) + share
    return found
