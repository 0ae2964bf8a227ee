"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Collection
from pathlib import Path

from ingest.sources.files.options import MEGABYTE
from ingest.sources.files.words import fold

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "cp1251", "cp866", "koi8-r", "cp1250")
_RARITY = {"cp866": 0.05, "koi8-r": 0.05}  # they must read clearly better than cp1251
_SIGNS = "°²³µ№«»–—·±º“”’…\xa0"
_RUSSIAN_WORD = re.compile(r"[А-ЯЁ]*[а-яё]*")
_COMMONEST_RUSSIAN = "оеаинтсрвл"


def detect_encoding(path: Path, setting: str | None, tags: Collection[str]) -> str:
    """What the file marks or proves comes first, then the setting, then the code page that reads best."""
    with path.open("rb") as file:
        chunk = file.read(MEGABYTE)
        if marked := next((name for mark, name in _MARKS if chunk.startswith(mark)), None):
            return marked
        even, odd = chunk[:4000:2].count(0), chunk[1:4000:2].count(0)
        if abs(even - odd) > min(len(chunk), 4000) / 8:
            return "utf-16-be" if even > odd else "utf-16-le"
        while chunk and chunk.isascii():
            chunk = file.read(MEGABYTE)
    different = {line.translate(None, b"0123456789-"): line for line in chunk.splitlines() if not line.isascii()}
    sample = b"\n".join(list(different.values())[:200])[:50_000]
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    if as_utf8.count("\ufffd") <= sum(char > "\x7f" for char in as_utf8) / 4:
        return "utf-8"
    return setting or _best_code_page(sample, tags)


def _best_code_page(sample: bytes, tags: Collection[str]) -> str:
    """General detectors need more text than a header holds, so the usual code pages are tried first."""

    def merit(name: str) -> tuple[int, float]:
        text = sample.decode(name, "replace")
        folded = fold(text)
        return sum(tag in folded for tag in tags), _sense(text) - _RARITY.get(name, 0)

    best = max(_CODE_PAGES, key=merit)
    if _sense(sample.decode(best, "replace")) > 0.6:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    if guess is None or guess.encoding.startswith("utf"):
        return best
    return guess.encoding if merit(guess.encoding)[0] >= merit(best)[0] else best


def _sense(text: str) -> float:
    """About the share of the non-ASCII characters that stand where a person would have put them."""
    score = float(sum(map(text.count, _SIGNS)))
    for word in re.findall(r"[^\W\d_²³µº]+", text):
        foreign = sum(char > "\x7f" for char in word)
        if _RUSSIAN_WORD.fullmatch(word):
            score += foreign + 0.2 * sum(char in _COMMONEST_RUSSIAN for char in word[1:].lower())
        elif foreign <= len(word) / 2 and max(word) < "\u0250":
            score += foreign
    return score / max(1, sum(char > "\x7f" for char in text))
