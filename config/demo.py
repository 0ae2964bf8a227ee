"""The demo's plant file, with its history and faults dated back from the moment it is written."""

import tomllib
from importlib import resources
from pathlib import Path

from config.load import plant_from
from engine.series import DAY, HOUR, Millis

_STEP_LINE = 'step = "30 s"'
_CO_OF_B2 = 'co = { tag = "B2_CO", unit = "ppm" }\n'
_LAST_BOILER = "\n[boilers.W1]"
_HISTORY, _TUNED, _DRIFTING = 100, 35, 20  # days ago, in the full demo


def write_demo(
    folder: Path, now: Millis, days: int = 40, faults: bool = True, step: str = "30 s", *, full: bool = False
) -> Path:
    """The stop and the start are there with or without faults. The shift with high O2 is the one on duty now.

    `full` adds a cycling boiler, a house gas meter, a drifting probe, and before the `days` a fault that was mended.
    """
    text, path = _bundled("demo.toml").replace(_STEP_LINE, f'step = "{step}"'), folder / "plant.toml"
    if full:  # with a CO analyser as its witness, B2's probe would be believed
        text = text.replace(_CO_OF_B2, "").replace(_LAST_BOILER, _bundled("demo_additions.toml") + _LAST_BOILER)
    calendar = plant_from(tomllib.loads(text), path).calendar
    start = calendar.period("day", now - days * DAY).start

    def at(share: float, later: Millis = 0) -> str:
        return f'"{calendar.local((start + int(share * (now - start))) // HOUR * HOUR + later).isoformat()}"'

    def days_ago(count: int) -> str:
        return f'"{calendar.local(calendar.period("day", now - count * DAY).start).isoformat()}"'

    first = days_ago(max(days, _HISTORY)) if full else at(0)
    events = [f'kind = "stop", boiler = "B2", from = {at(0.7)}, until = {at(0.7, min(14, days) * HOUR)}']
    if faults:
        events += [
            f'kind = "fouling", boiler = "B1", from = {at(0.35)}, size = 1.0',
            f'kind = "high_o2", boiler = "B3", from = {at(0.5)}, size = 2.4, shift = {calendar.shift_number(now)}',
            f'kind = "frozen", boiler = "B4", signal = "flue_temp", from = {at(0.9)}, until = {at(0.9, 6 * HOUR)}',
        ]
    if faults and full:
        events += [
            f'kind = "probe_drift", boiler = "B2", from = {days_ago(_DRIFTING)}, size = 0.07',
            f'kind = "high_o2", boiler = "B4", from = {first}, until = {days_ago(_TUNED)}, size = 6.0',
        ]
    listed = "".join(f"    {{ {event} }},\n" for event in events)
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{text}\n[simulation]\nstart = {first}\nevents = [\n{listed}]\n", encoding="utf-8")
    return path


def _bundled(name: str) -> str:
    return resources.files("config").joinpath(name).read_text(encoding="utf-8")
