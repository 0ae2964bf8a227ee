"""The boiler and the signal that a column's header seems to name, in English or Russian."""

import re
from functools import cache

from config.units import Unit
from ingest.sources.files.words import fold, split_unit

# Patterns are of whole words; * is the rest of a word.
_STEAM = "steam|stm|ms|sh|superheat*|пар|пара|паро*|пп|пе|п|оп|перегр*"
_FEED = "feed*|fw|bfw|пв|п в|пит*"
_AIR = "air|amb*|outdoor|outside|oat|возд*|хв|х в|нв|н в|нар*|в"
_FLUE = "flue*|stack|exhaust|exh|fg|fgt|ух*|уг|дым*|дг"
_GASES = f"gas|gases|газ*|г|{_FLUE}"
_WATER = "water|wtr|hw|вод*|сет*|св|теплонос*"
_OIL = "oil|hfo|diesel|мазут*|дизел*|дт"
_COAL = "coal|lignite|уголь|угля"
_FUEL = f"fuel|gas|ng|топл*|газ|газа|г|{_OIL}|{_COAL}"
_IN = "in|inlet|entering|before|return|ret|rwt|hwr|hwrt|ewt|вх*|до|перед|обр*"
_OUT = "out|outlet|leaving|after|exit|supply|sup|swt|hws|hwst|lwt|вых*|после|за|подач*|подающ*|прям*"
_ECONOMISER = "econ*|eco|эконом*|вэк|эк"
_REHEAT = "reheat*|rh|промперегр*|вторичн*"
_DRUM = "drum|барабан*|б"
_NOT_A_READING = (
    "setpoint|set point|sp|target|limit|alarm|demand|valve|damper|position|level|min|max|eff*|bearing|motor"
    "|уставк*|задан*|клапан*|заслонк*|положен*|уров*|мин|макс|кпд|подшип*|двигат*|разреж*|подпит*|перепад*"
)
_QUANTITIES = {
    "temp": "temp*|t|tt|te|ti|ewt|lwt|swt|rwt|hwst|hwrt|oat|fgt|темп*",
    "pressure": "press*|pres|prs|p|pt|pi|давл*",
    "flow": "flow*|flw|f|ft|fi|consumption|meter|total*|расход*|g|d|выработ*|*производительн*|счетчик*",
    "heat": "power|heat|energy|output|duty|mw|q|мощн*|тепло|тепла|теплов*|теплопроизв*|теплосч*",
}
_DIMENSIONS = {
    "temp": ("degC",),
    "pressure": ("MPa",),
    "flow": ("kg/s", "m3/s", "Nm3/s", "kg", "m3", "Nm3"),
    "heat": ("kW", "kJ"),
    "share": ("ppm", "mg/m3", "mg/Nm3"),
}
# The first rule that fits wins: a signal, its quantity, and patterns that must all be in the header.
_RULES = (
    ("o2", "share", "o2|oxygen|кислород*"),
    ("ro2", "share", "ro2|co2|углекисл*|carbon dioxide"),
    ("nox", "share", "nox|азота"),
    ("co", "share", "co|monoxide|угарн*|оксид* углерода"),
    ("air_humidity", "share", "humidity|влажность", f"{_AIR}|relative|относит*|^humidity"),
    ("firing_rate", "share", r"firing rate|^fire|modulation|модуляц*|мощность горелки"),
    ("running", "share", "running|run|flame|on off|status|state|в работе|работа|состояние|факел|пламя"),
    ("drum_pressure", "pressure", _DRUM),
    ("reheat_in_pressure", "pressure", _REHEAT, f"{_IN}|cold|хол*"),
    ("reheat_out_pressure", "pressure", _REHEAT, f"{_OUT}|hot|гор*"),
    ("feedwater_pressure", "pressure", _FEED),
    ("steam_pressure", "pressure", _STEAM),
    ("water_pressure", "pressure", _WATER),
    ("reheat_in_temp", "temp", _REHEAT, f"{_IN}|cold|хол*"),
    ("reheat_out_temp", "temp", _REHEAT, f"{_OUT}|hot|гор*"),
    ("furnace_exit_temp", "temp", "furnace|топк*", _OUT),
    ("economiser_gas_in_temp", "temp", _ECONOMISER, _GASES, _IN),
    ("economiser_gas_out_temp", "temp", _ECONOMISER, _GASES, _OUT),
    ("economiser_water_out_temp", "temp", _ECONOMISER, f"{_WATER}|{_FEED}", _OUT),
    ("gas_in_temp", "temp", f"gases|газов|{_FLUE}|hrsg|утилиз*", "in|inlet|entering|вх*"),
    ("flue_temp", "temp", f"{_FLUE}|газов"),
    ("flue_temp", "temp", "gas|газ*", _OUT),
    ("feedwater_temp", "temp", _FEED),
    ("steam_temp", "temp", _STEAM),
    ("water_in_temp", "temp", _WATER, _IN),
    ("water_out_temp", "temp", _WATER, _OUT),
    ("fuel_temp", "temp", _FUEL),
    ("hot_air_temp", "temp", "hot air|гв|г в|горяч* возд*"),
    ("preheated_air_temp", "temp", _AIR, "preheated|калориф*"),
    ("air_temp", "temp", _AIR),
    ("water_in_temp", "temp", _IN),
    ("water_out_temp", "temp", _OUT),
    ("blowdown_flow", "flow", "blowdown|продув*"),
    ("reheat_flow", "flow", _REHEAT),
    ("feedwater_flow", "flow", _FEED),
    ("steam_flow", "flow", _STEAM),
    ("gas_flow", "flow", f"{_FLUE}|газов"),
    ("fuel_flow", "flow", _FUEL),
    ("water_flow", "flow", _WATER),
    ("steam_flow", "flow", "load|нагрузк*|производительн*"),
    ("fuel_flow", "heat", _FUEL),
    ("aux_power", "heat", "aux*|electric*|электр*|ээ"),
    ("heat_output", "heat", _QUANTITIES["heat"] + "|load|нагрузк*|выработ*"),
)
_MEDIA = "|".join((_STEAM, _FEED, _AIR, _FLUE, _WATER, _FUEL, _IN, _OUT, _DRUM, "гв|н|х"))
_BOILER = re.compile(
    r"(?<![^\W_])(boiler|blr|unit|hrsg|кот[её]?л\w*|к/а|ка|пк|вк|ку|[bkuк])"
    r"[ _.-]*(?:[bk][ -]?|ст\.? ?)?(?:№|#|no\.?)? ?0?(\d{1,3})(?!\d)",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"()№ ?(\d{1,3})(?!\d)")
_BURNER = re.compile(r"(?<![^\W_])(?:fire|firing[ _]?rate|burner)[ _]?(\d{1,2})(?!\d)", re.IGNORECASE)
BESIDE_WATER = {"flow": "water_flow", "расход": "water_flow", "hw": "heat_output", "hhw": "heat_output"}
_SIDE = "a|b|c|l|r|left|right|[1-4]|б|лев*|прав*|слева|справа|л|пр"


@cache
def _pattern(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{fold(words)})\b".replace("*", r"\w*"))


def words_of(header: str) -> str:
    """The header without its boiler and unit, with run-together names such as TFLUE and Тпв taken apart."""
    name = _BURNER.sub(lambda burner: burner[0].removesuffix(burner[1]), _BOILER.sub(" ", split_unit(header)[0]))
    words = re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)))
    parted = []
    for word in words:
        symbol = word[0] in "tpgdfqb" and not _pattern(_MEDIA).fullmatch(word) and _pattern(_MEDIA).fullmatch(word[1:])
        parted.append(f"{word[0]} {word[1:]}" if symbol else re.sub(r"(?<=.)(temp|press|flow|flw)", r" \1", word))
    return " ".join(parted)


def boiler_of(header: str) -> str | None:
    """A short name such as B1 or К2."""
    found = _BOILER.search(header) or _NUMBERED.search(header)
    if not found:
        return f"B{burner[1]}" if (burner := _BURNER.search(header)) else None
    word = found[1].upper()
    prefix = "B" if word in ("BOILER", "BLR") else "U" if word == "UNIT" else word
    return ("K" if not word or word.startswith("КОТ") or word in ("К", "К/А") else prefix) + found[2]


def signal_of(header: str, unit: Unit | None) -> str | None:
    words = words_of(header)
    if _pattern(_NOT_A_READING).search(words):
        return None
    for quantity in _quantities(words, unit):
        for signal, wanted, *patterns in _RULES:
            if wanted == quantity and all(_pattern(pattern).search(words) for pattern in patterns):
                return signal
    return None


def _quantities(words: str, unit: Unit | None) -> list[str]:
    """What is measured: by the unit, else by a word. A name that ends in plain Steam or Gas is a flow."""
    if unit:
        return [name for name, targets in _DIMENSIONS.items() if any(map(unit.fits, targets))]
    named = [name for name, pattern in _QUANTITIES.items() if _pattern(pattern).search(words)]
    bare = _pattern(f"steam|пар|gas|газ|fuel|water|вода|г|{_FEED}|{_OIL}|{_COAL}").fullmatch(words.rpartition(" ")[2])
    if not named and _pattern("sup|supply|ret|return|hws|hwr|подача|обратка").fullmatch(words):
        return ["temp"]
    return ["share", *(named[:1] or (["flow"] if bare else []))]


def is_bare_temperature(header: str, unit: Unit | None) -> bool:
    """A temperature of nothing in particular, which may be the weather's."""
    words = words_of(header)
    return "temp" in _quantities(words, unit) and not _pattern(f"{_NOT_A_READING}|{_MEDIA}").search(words)


def fuel_of(header: str) -> str:
    words = words_of(header)
    return "oil" if _pattern(_OIL).search(words) else "coal" if _pattern(_COAL).search(words) else "gas"


def are_twins(one: str, other: str) -> bool:
    """Whether two headers differ only as A from B, or left from right."""
    return len({tuple(_pattern(_SIDE).sub("", words_of(header)).split()) for header in (one, other)}) == 1
