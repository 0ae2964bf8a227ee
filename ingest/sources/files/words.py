"""The words that exports use for their columns, rows and units, and how two names are compared."""

import re
import unicodedata
from functools import cached_property, lru_cache

_LOOKALIKES = str.maketrans("авеёкмнорстух", "abeekmhopctyx")
_LONGEST_NAME = 300
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))


def tidy(text: str) -> str:
    """Text without stray spaces or invisible marks."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def plain(text: str) -> str:
    """Lower-case words with single spaces between them."""
    return tidy(unicodedata.normalize("NFKC", text.replace("º", "°")).replace("_", " ")).casefold()


@lru_cache(maxsize=20_000)
def fold(name: str) -> str:
    """What two spellings of one name share: a Russian keyboard types О2 and СО in Cyrillic."""
    return plain(name).translate(_LOOKALIKES)


def quoted(text: str) -> str:
    """A user's text made short and harmless for a message."""
    shown = "".join(char if char.isprintable() else "?" for char in tidy(text[:200]))
    return f'"{shown[:80]}…"' if len(shown) > 80 else f'"{shown}"'


def listed(texts: list[str], most: int = 8) -> str:
    return ", ".join(map(quoted, texts[:most])) + (", …" if len(texts) > most else "")


class Words:
    """A pattern that a whole name must fit, whatever its letter case and spaces."""

    def __init__(self, pattern: str) -> None:
        self._source = pattern

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(self._source)

    def __contains__(self, name: str) -> bool:
        return len(name) <= _LONGEST_NAME and bool(self._pattern.fullmatch(plain(name).strip(" .:#")))


_TIME_ASIDE = r"( ?[(\[,].*| (utc|gmt|msk|мск|local|ms|s|ns|string).*)?"
TIME = Words(
    r"((local|utc|event|sample|source|log|unix|epoch|excel|start) ?)?"
    r"(date ?(/|&|and|-)? ?time|time ?(stamp|string)?|date|ts|epoch|unix|utc|day|hours?|hr"
    r"|дата ?(/|и|,|-)? ?время|дата|время|час|часы|сутки|метка времени|(дата|время) (замера|записи|измерения)"
    r"|datum|zeit|uhrzeit|zeitstempel|fecha|hora|heure)" + _TIME_ASIDE
)
YEAR, MONTH, DAY_OF_MONTH = Words("year|yyyy|год"), Words("month|месяц"), Words("day|день|число")
HOUR, MINUTE, SECOND = Words("hours?|hr|час|часы"), Words("minutes?|min|минут[аы]|мин"), Words("seconds?|секунд[аы]")
DATE = Words("date|дата|datum|fecha")
OTHER_TIME = Words(r".*(modif|updat|creat|insert|receiv|calib|\bend|stop|\blast|\bto$|измен|конец|оконч|поверк|^по$).*")
TAG = Words(
    r"(tag|var|variable|point|item|signal|sensor|parameter|param|channel|metric|field|object) ?(name|id|path)?"
    r"|data source"
    r"|(имя |наименование |код )?(тега?|тэга?|параметра?|сигнала?|датчика?|канала?|переменная|переменной)"
)
NAME = Words(r"name|id|key|description|имя|наименование|название|kks")
VALUE = Words(
    r"(var|tag|point|object|present|real|float|num|numeric)? ?(value|val)|reading|значение|показани[ея]|величина|wert"
)
MEAN = Words(r"mean|avg|average|среднее( значение)?")
UNIT = Words(r"(eng|engineering)? ?units?( of measure)?|uom|eu|ед\.? ?изм\w*|ед|единиц\w*( измерения)?")
BOILER = Words(r"(boiler|unit|asset|device|host|site|plant)( ?(name|id|no))?|кот[её]л|объект|агрегат")
VALIDITY = Words(r"validity|(is ?)?(valid|good)|достоверность")
FAULT_FLAG = Words(r"(is ?)?(bad|questionable|invalid|error)|недостоверность|ошибка")
QUALITY = Words(r"(opc|data)? ?quality( ?(code|flag))?|qual|q|qc|reliability|(код |признак )?качеств[оа]")
STATUS = Words(r"status( ?(code|flags?))?|flags?|статус|флаг")
RECORD_FLAGS = Words(r"(.* )?trend ?flags")  # such as {start}: about the log, and not about the reading
TOTAL = re.compile(
    r"\b((sub)?totals?|sum|average|avg|mean|ср|min(imum)?|max(imum)?|итог\w*|всего|сумм\w+|средн\w*"
    r"|мин(имум)?|макс(имум)?|за (сутки|смену|месяц))\b",
    re.IGNORECASE,
)

_ATOM = (
    r"%|percent|pct|ppm[vd]*|°? ?[cfkск]|deg(rees?)? ?[cfk]|celsius|fahrenheit|kelvin|о[сc]|o[cf]|град\.? ?[сc]?"
    r"|[kmh]?pa[ga]?|m?bar[ga]?|psi[ga]?|atm?|ata|kgf?|[mc]m ?(h2o|hg|wc)?|in ?(h2o|hg|wc)|[kmg]?wh?|[kmg]j"
    r"|[kmg]?cal|(k|m|mm)?btu|[mk]?lbs?|[mk]?pph|tph|t|(short |metric )?ton(ne)?s?|m?g|l|gpm|gal|[mk]*s?cf[hm]?"
    r"|[nsk]?m\^?3|cm\^?2|ft3|h|hr|hour|s|sec|min|d|day|rpm|hz"
    r"|[км]?па|м?бар|ат[миа]?|кгс?|[мк]?вт[ ·*]?ч?|[кмг]дж|[кмг]кал|т|тонн|м?г|л|(тыс\.? ?)?(н|ст)?\.? ?м\^?3"
    r"|(тыс\.? ?)?куб\.? ?м|см\^?2|ч|час|сек|мин|сут|мм ?(вод|рт|в)\.? ?ст|млн-1"
)
_QUALIFIER = r"\(?(g|a|abs|gauge|vol|dry|wet|rh|об|изб|абс)\.?\)?"
UNIT_TEXT = Words(rf"({_QUALIFIER} ?)?({_ATOM})\.?( ?/ ?({_ATOM})\.?)?( ?{_QUALIFIER})?")
_UNIT_PLACES = (
    r"(.+?) ?\(([^()]+)\)",
    r"(.+?) ?\((.+)\)",
    r"(.+?) ?\[(.+)\]",
    r"(.+), ?(.+)",
    r"(.+) (ppm|\S*[%°/]\S*)",
)


def split_unit(name: str) -> tuple[str, str]:
    """``Flue temp (°C)`` as its name and its unit, which is empty if there is none."""
    if len(name) > _LONGEST_NAME:
        return name, ""
    for parts in (re.fullmatch(place, name) for place in _UNIT_PLACES):
        if parts and parts[2] in UNIT_TEXT:
            return parts[1], parts[2].strip()
    return name, ""
