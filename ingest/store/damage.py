"""What is said about damage: what was hit, over which span, and the cure."""

from collections.abc import Iterable
from typing import NamedTuple

from engine.errors import BoilerhouseError
from engine.messages import Message, Moment, msg
from engine.series import EVER, MINUTE, Millis

FILE = "file"  # the kind of damage that is no one block's


class Damaged(BoilerhouseError):
    """A part of the store gives no figure. Unlike after a `StoreError`, the rest can be used."""

    damage: "Damage"


class Damage(NamedTuple):
    kind: str  # "readings", "results", "sums" or FILE
    name: str  # the boiler, the readings' key, or what is wrong with the file
    start: Millis = 0
    end: Millis = 0

    @property
    def cause(self) -> Message:
        if self.kind == FILE:
            return msg("The store is damaged: {detail}", detail=self.name)
        start, end = Moment(self.start), Moment(-(-self.end // MINUTE) * MINUTE)
        if self.kind == "readings":
            tag = self.name.removeprefix('["').partition('", ')[0]
            return msg("The stored readings of {tag} from {start} to {end} are damaged", tag=tag, start=start, end=end)
        return msg(
            "The stored results of {boiler} from {start} to {end} are damaged", boiler=self.name, start=start, end=end
        )

    @property
    def cure(self) -> Message:
        if self.kind == FILE:
            return msg("Run `boilerhouse repair`, or restore a backup")
        if self.kind == "readings":
            return msg("Import that span's file again, or restore a backup")
        return msg("Run `boilerhouse repair` to rebuild them. If their readings are gone, restore a backup")

    def error(self, place: object) -> Damaged:
        error = Damaged(str(place), self.cause, self.cure)
        error.damage = self
        return error

    def __str__(self) -> str:
        return f"{self.cause}. {self.cure}."


def readable_from(known: Iterable[Damage], boiler: str) -> Millis:
    """The end of the boiler's last step results that are lost."""
    return max((one.end for one in known if one[:2] == ("results", boiler)), default=EVER)
