"""Cells as numbers, in whichever way they are written."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import Floats, Mask
from ingest.sources.files.arrays import Ints, distinct, filled, matches, strings
from ingest.sources.files.summary import Place
from ingest.sources.files.words import UNIT_TEXT, Words, quoted

# A state word is 1 or 0 only in a series of states: OFF among O2 readings is a bad reading, not 0 %.
# Until the whole series is known it travels as an infinity, which no number is read as.
ON, OFF = np.inf, -np.inf
_ON = Words(r"on|true|yes|run(ning)?|firing|active|вкл(ючен[оа]?|ючён)?|да|истина|(в )?работ[аеы]|работает")
_OFF = Words(
    r"off|false|no|stop(ped)?|standby|idle|inactive|(вы|от)кл(ючен[оа]?|ючён)?|нет|ложь|стоп"
    r"|останов(лен)?|(в )?резерве?|(в )?ремонте?"
)
_NOTHING = Words(r"[-–—]*|null|\\n")

_SPACES = " \u00a0\u202f\u2009'’"
_DOUBTFUL = r"^[-+]?[1-9]\d{0,2}[%s]\d{3}$"
_FORMS = {  # by decimal mark; the other mark or a space may part the thousands
    mark: rf"^[-+]?(?:(?:\d+|\d{{1,3}}(?:[{_SPACES}]\d{{3}})+|[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+)"
    rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?$"
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(r"([-+]?\d(?:[\d .,]*\d)?) ?([^\d\s.,].{0,15})")


@dataclass
class Numbers:
    """A column's cells: ``values`` is NaN where a ``present`` cell holds no number."""

    values: Floats
    present: Mask
    units: dict[str, Mask] = field(default_factory=dict)  # units typed beside the numbers


class NumberReader:
    """Reads one file's numbers, and gathers the evidence on whether its ``1,234`` is about 1 or about 1000."""

    def __init__(self, setting: str | None) -> None:
        self._setting = setting
        self._proven: dict[Hashable, set[str]] = defaultdict(set)  # the decimal marks seen in each column
        self._doubts: dict[tuple[Hashable, str], tuple[Place, int, str]] = {}
        self._thousands: set[tuple[Hashable, str]] = set()
        self._points_may_group = False
        self.notes: list[Message] = []

    def observe(self, cells: list[str], separator: str) -> None:
        """Learn from a sample of all columns, wanted or not."""
        texts = pa.array(cells, pa.string())
        for mark in ".,":
            if _proves(texts, mark):
                self._proven[None].add(mark)
        self._points_may_group |= separator == ";" and bool(matches(texts, r"^-?[1-9]\d{0,2}$").any())

    def read(self, cells: pa.Array, column: Hashable, place: Place, lines: Ints) -> Numbers:
        written = strings(cells)
        marks = [mark for mark in ".," if mark.encode() in written]
        if len(marks) < 2 and self._proven[column].issuperset(marks):
            simple = _cast(pc.replace_substring(cells, ",", ".") if marks == [","] else cells)
            if simple is not None:
                return Numbers(simple, filled(cells))
        texts, codes = distinct(cells)
        texts = pc.utf8_trim_whitespace(texts)
        values, doubts = self._read_forms(texts, column)
        present, units = np.ones(len(texts), bool), defaultdict(list)
        if len(odd := np.flatnonzero(np.isnan(values))):
            words = texts.take(odd).to_pylist()
            mended = [_mend(word) for word in words]
            values[odd], more = self._read_forms(pa.array([number for number, _ in mended]), column)
            doubts = {mark: int(odd[index]) for mark, index in more.items()} | doubts
            for index, word, (_, unit) in zip(odd.tolist(), words, mended, strict=True):
                if np.isnan(values[index]):
                    present[index] = word not in _NOTHING
                    values[index] = ON if word in _ON else OFF if word in _OFF else np.nan
                elif unit:
                    units[unit].append(index)
        for mark, index in doubts.items():
            line = int(lines[np.argmax(codes == index)])
            self._doubts.setdefault((column, mark), (place, line, texts[index].as_py()))
        return Numbers(values[codes], present[codes], {u: np.isin(codes, at) for u, at in units.items()})

    def _read_forms(self, texts: pa.Array, column: Hashable) -> tuple[Floats, dict[str, int]]:
        """The numbers, and for each mark the first text in which it may be either decimal or thousands."""
        fits = {mark: matches(texts, form) for mark, form in _FORMS.items()}
        doubts, values = {}, np.full(len(texts), np.nan)
        for mark in ".,":
            if mark not in self._proven[column] and _proves(texts, mark):
                self._proven[column].add(mark)
        for mark, other in (".,", ",."):
            doubtful = matches(texts, _DOUBTFUL % mark)
            if doubtful.any():
                doubts[mark] = int(np.argmax(doubtful))
                fits[mark if (column, mark) in self._thousands else other] &= ~doubtful
        fits[","] &= ~fits["."]
        for mark, other in (".,", ",."):
            if fits[mark].any():
                digits = pc.replace_substring_regex(texts.filter(fits[mark]), f"[{_SPACES}{other}+]", "")
                values[fits[mark]] = _cast(pc.replace_substring(digits, ",", "."))
        return values, doubts

    def settle(self) -> bool:
        """Decide each doubt by its column, else the file, else the setting. True if the file must be read again."""
        anywhere = set().union(*self._proven.values())
        thousands = set()
        self.notes = [msg("Numbers have a decimal comma")] if anywhere == {","} else []
        for (column, mark), (place, line, text) in self._doubts.items():
            decimal = self._proven[column] or (anywhere if len(anywhere) == 1 else set(self._setting or ""))
            if not decimal and (mark == "," or anywhere or self._points_may_group):
                raise InputError(
                    place.at(line),
                    msg("In {text} the mark may be a decimal mark or a thousands separator", text=quoted(text)),
                    msg('Set decimal = "," or decimal = "." under [plant], whichever is the decimal mark'),
                )
            if decimal and mark not in decimal:
                thousands.add((column, mark))
                self.notes.append(msg("{text} is read as {number}", text=quoted(text), number=text.replace(mark, "")))
        changed, self._thousands = thousands != self._thousands, thousands
        return changed


def _proves(texts: pa.Array, mark: str) -> bool:
    """Whether some text can be a number only if this is its decimal mark."""
    other = "," if mark == "." else "."
    for part in (texts[:50], texts[50:]):
        if (matches(part, _FORMS[mark]) & ~matches(part, _FORMS[other] + "|[eE]")).any():
            return True
    return False


def _cast(cells: pa.Array) -> Floats | None:
    try:
        pc.cast(cells[:20], pa.float64())  # a cast is slow to fail on every cell
        values = pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return np.where(np.abs(values) < 1e100, values, np.nan)


def _mend(text: str) -> tuple[str, str]:
    """A number as people type it, in its plain form, and the unit beside it."""
    if len(text) > 40:
        return "", ""
    if (parts := _WITH_UNIT.fullmatch(text.replace("−", "-").replace("\u00a0", " "))) and parts[2] in UNIT_TEXT:
        return parts[1], parts[2]
    if re.search("[²³¹]", text):  # a footnote mark would turn into a digit
        return "", ""
    text = re.sub(r"^[−–‒-] ?", "-", unicodedata.normalize("NFKC", text).strip("'\"= \u200b\u200e"))
    return re.sub(r"^\((\d[\d .,]*)\)$|^(\d[\d .,]*)-$", r"-\1\2", text), ""
