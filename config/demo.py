"""The demo's plant file, with its history and faults dated back from the moment it is written."""

import tomllib
from importlib import resources
from pathlib import Path

from config.load import plant_from
from engine.series import DAY, HOUR, Millis

_STEP_LINE = 'step = "30 s"'


def write_demo(folder: Path, now: Millis, days: int = 40, faults: bool = True, step: str = "30 s") -> Path:
    """The stop and the start are there with or without faults. The shift with high O2 is the one on duty now."""
    text = resources.files("config").joinpath("demo.toml").read_text(encoding="utf-8")
    text, path = text.replace(_STEP_LINE, f'step = "{step}"'), folder / "plant.toml"
    calendar = plant_from(tomllib.loads(text), path).calendar
    start = calendar.period("day", now - days * DAY).start

    def at(share: float, later: Millis = 0) -> str:
        return f'"{calendar.local((start + int(share * (now - start))) // HOUR * HOUR + later).isoformat()}"'

    events = [f'kind = "stop", boiler = "B2", from = {at(0.7)}, until = {at(0.7, min(14, days) * HOUR)}']
    if faults:
        events += [
            f'kind = "fouling", boiler = "B1", from = {at(0.35)}, size = 1.0',
            f'kind = "high_o2", boiler = "B3", from = {at(0.5)}, size = 2.4, shift = {calendar.shift_number(now)}',
            f'kind = "frozen", boiler = "B4", signal = "flue_temp", from = {at(0.9)}, until = {at(0.9, 6 * HOUR)}',
        ]
    listed = "".join(f"    {{ {event} }},\n" for event in events)
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{text}\n[simulation]\nstart = {at(0)}\nevents = [\n{listed}]\n", encoding="utf-8")
    return path
