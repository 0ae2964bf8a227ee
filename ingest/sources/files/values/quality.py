"""Which of a logger's quality marks mean a good reading."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np
import pyarrow as pa

from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import Mask
from ingest.sources.files.arrays import distinct
from ingest.sources.files.summary import Place
from ingest.sources.files.words import FAULT_FLAG, QUALITY, STATUS, VALIDITY, Words, listed, plain, quoted

GOOD = Words(r"(\d+\W+)?good.*|ok|ок|g|valid|normal|норм\w*|хорош\w*|достоверн\w*|годен|исправ\w+|gut|reliable")
# Building automation lists a point's states in braces. A reading in alarm is still a true one; a forced one is not.
_SOUND = Words(
    r"\{( ?(ok|(in|unacked)?[ -]?alarm),?)* ?\}( @ \w+)?|\{?(true|false|t|f)(, ?(false|f)){3}\}?|no[ -]fault.*"
)
_STATES = Words(r"\{.*\}( @ \w+)?")
BAD = Words(
    r".*(bad|uncertain|invalid|unreliable|questionable|suspect|error|fail|fault|timeout|calib|not |no data"
    r"|плох|недостов|ошиб|обрыв|отказ|неиспр|сомнит|нет ).*"
)
_YES, _NO = {"1", "true", "yes", "y", "да", "истина"}, {"0", "false", "no", "n", "нет", "ложь", "0x00000000"}
_OPC_GOOD = {str(code) for code in (*range(192, 196), *range(216, 220))} | {"0xc0"}
_MOST_MARKS = 1000


def is_quality(name: str) -> bool:
    return any(name in words for words in (QUALITY, STATUS, VALIDITY, FAULT_FLAG))


def is_worded(mark: str) -> bool:
    """Whether a cell shows that its column is about the readings, and not about the boiler."""
    return mark in GOOD or mark in _SOUND or mark in _STATES


def is_plainly_good(text: str) -> bool:
    """Whether a mark means a good reading whichever others stand beside it."""
    mark = _spelling(text)
    return mark in _SOUND or mark in _OPC_GOOD or (mark in GOOD and mark not in BAD)


class QualityReader:
    """Judges one file's marks. Numbers need all of the file: 0 is good in OPC UA, and bad in OPC DA."""

    def __init__(self, setting: Collection[str]) -> None:
        self._setting = {_spelling(mark) for mark in setting}
        self._seen: dict[str, Counter[str]] = defaultdict(Counter)
        self._verdicts: set[tuple[str, str, bool]] = set()
        self._settled: dict[str, set[str]] = {}
        self._place = Place("")
        self.notes: list[Message] = []

    def bad(self, cells: pa.Array, kind: str, place: Place) -> Mask:
        """The rows marked as bad. ``kind`` is the column's heading, such as Validity."""
        texts, codes = distinct(cells)
        marks = [_spelling(text) for text in texts.to_pylist()]
        if kind not in self._settled:
            self._place = place
            for mark, rows in zip(marks[:_MOST_MARKS], np.bincount(codes), strict=False):
                self._seen[kind][mark] += int(rows)
        good = self._settled.get(kind) or self._good(kind) or set()
        self._verdicts.update((kind, mark, mark in good) for mark in marks[:_MOST_MARKS] if mark)
        return np.array([bool(mark) and mark not in good for mark in marks], bool)[codes]

    def settle(self) -> bool:
        """True if the file must be read again."""
        self.notes = []
        for kind, seen in self._seen.items():
            marks, good = [mark for mark, _ in seen.most_common() if mark], self._good(kind)
            if good is None:
                raise InputError(
                    self._place.file,
                    msg(
                        "The column {column} holds the marks {marks}, and it is not clear which mean a good reading",
                        column=quoted(kind),
                        marks=listed(marks),
                    ),
                    msg('List the good ones under [plant], as in good_quality = ["192"]'),
                )
            self._settled[kind] = good
            self.notes.append(
                msg(
                    "In the column {column}, good: {good}; bad: {bad} (good_quality under [plant] changes this)",
                    column=quoted(kind),
                    good=listed([mark for mark in marks if mark in good]) or "—",
                    bad=listed([mark for mark in marks if mark not in good]) or "—",
                )
            )
        verdicts, self._verdicts = self._verdicts, set()
        return any((mark in self._settled[kind]) != good for kind, mark, good in verdicts)

    def _good(self, kind: str) -> set[str] | None:
        seen = Counter({mark: rows for mark, rows in self._seen[kind].items() if mark})
        worded = {mark for mark in seen if mark in _SOUND or (mark in GOOD and mark not in BAD)}
        if self._setting & set(seen):
            return worded | self._setting
        if kind in VALIDITY and set(seen) & (_YES | _NO) and not set(seen) & _OPC_GOOD:
            return worded | _YES
        if kind in FAULT_FLAG:
            return worded | _NO
        if worded or set(seen) & _OPC_GOOD or all(mark in BAD or mark in _STATES for mark in seen):
            return worded | _OPC_GOOD
        if self._seen[kind][""] > seen.total():  # only the readings with something wrong are marked
            return {""}
        usual, rows = seen.most_common(1)[0]
        if rows <= seen.total() / 2 or self._setting:
            return None
        if usual in _YES or usual == "100":
            return {usual}
        # A quality of 0 beside 1 reads as "no" beside "yes", however common it is.
        return {usual} if usual in _NO and not (kind in QUALITY and set(seen) & _YES) else None


def _spelling(mark: str) -> str:
    """A spreadsheet may save the code 192 as 192.0 or 1.92E+02."""
    number = re.fullmatch(r"-?\d{1,12}([.,]\d*)?(e[-+]?\d\d?)?", plain(mark))
    return f"{float(number[0].replace(',', '.')):.12g}" if number else plain(mark)
