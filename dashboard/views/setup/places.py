"""Where in the plant file a change or a mistake is, in the words of the pages."""

from collections.abc import Sequence

from dashboard.kit import settings, show
from dashboard.kit.page import Reader
from dashboard.kit.settings import LABELS as LABELS
from engine.errors import BoilerhouseError


def place_of(reader: Reader, path: Sequence[str]) -> str:
    return settings.place_of(reader.display, path)


def refusal(reader: Reader, error: BoilerhouseError) -> None:
    """Without the plant file's path, which says nothing to someone who is not editing it."""
    place = error.place
    if isinstance(place, str) and ".toml" in place:
        place = place_of(reader, place.partition(".toml")[2].removeprefix(": ").split("."))
    show.error(reader, BoilerhouseError(place, error.cause, error.cure))
