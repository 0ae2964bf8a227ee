"""The translations: every gettext file of a language, merged."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

LOCALE = Path(__file__).with_name("locale")


def entries(language: str) -> Iterator[tuple[Path, str, str]]:
    """Each file, English template and translation."""
    for path in sorted((LOCALE / language).glob("*.po")):
        from babel.messages.pofile import read_po  # slow to load, and English needs none

        with path.open("rb") as file:
            yield from ((path, str(entry.id), str(entry.string)) for entry in read_po(file) if entry.id)


@cache
def translations(language: str) -> Mapping[str, str]:
    return {template: translated for _, template, translated in entries(language) if translated}
