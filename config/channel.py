"""Where one sensor's readings are found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Channel:
    """A column in a file, or a field in InfluxDB with the measurement and tag values that pick its series."""

    tag: str
    measurement: str | None = None  # None: the source's own
    where: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        picks = ([self.measurement] if self.measurement else []) + [f"{k}={v}" for k, v in self.where]
        return f"{self.tag} ({', '.join(picks)})" if picks else self.tag
