"""The proposed plant file as commented TOML, with a list of what must be confirmed."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from config.fuels import bundled_fuels
from config.load import plant_from
from config.toml_text import toml_key, toml_value
from engine.errors import InputError
from engine.series import HOUR, MINUTE
from ingest.onboarding.drafting import BoilerDraft, SignalDraft, draft_boilers, is_russian
from ingest.sources.files import Found, Survey
from ingest.sources.files.words import quoted

_STEPS = (*(n * MINUTE for n in (1, 2, 5, 10, 15, 20, 30)), *(n * HOUR for n in (1, 2, 3, 4, 6, 8, 12, 24)))
_BUNDLED = {"gas": "natural_gas", "oil": "fuel_oil", "coal": "kuznetsk_coal"}
_TURBINE_EXHAUST = {"N2": 75, "O2": 13.5, "CO2": 3.5, "H2O": 8}
_ROOM_AIR = {"value": 20, "unit": "degC"}
_MOST_UNUSED = 300
_EXAMPLES: dict[str, dict[str, Any]] = {
    "o2": {"unit": "%"},
    "flue_temp": {"unit": "degC"},
    "air_temp": {"unit": "degC"},
    "steam_flow": {"unit": "t/h"},
    "steam_pressure": {"unit": "bar", "gauge": True},
    "feedwater_temp": {"unit": "degC"},
    "water_flow": {"unit": "t/h"},
    "water_in_temp": {"unit": "degC"},
    "water_out_temp": {"unit": "degC"},
}
_OPENING = """\
# A Boilerhouse plant file. A quantity is text with its unit, like "50 t/h"; a percentage is a bare number.
# "guess" marks what was inferred from headers and values. "ASSUMED" marks what no export tells, and which
# changes the figures. Confirm both, then run: boilerhouse check plant.toml
"""
_SOURCE = """\
# To read live from InfluxDB, where each tag is a field:
# [source]
# url = "http://127.0.0.1:8086"
# database = "plant"
# measurement = "readings"
# token_env = "INFLUX_TOKEN"  # the variable that holds the token
"""


@dataclass
class Proposal:
    lines: list[str] = field(default_factory=list)
    boilers: list[str] = field(default_factory=list)  # a sentence on each
    to_confirm: list[str] = field(default_factory=list)
    unused: list[Found] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def put(self, key: str, value: Any, comment: str = "") -> None:
        self.lines.append(f"{toml_key(key)} = {toml_value(value)}" + (f"  # {comment}" if comment else ""))

    def table(self, *path: str) -> None:
        self.lines += ["", f"[{'.'.join(map(toml_key, path))}]"]

    def confirm(self, sentence: str) -> None:
        if sentence not in self.to_confirm:
            self.to_confirm.append(sentence)


def propose(name: str, settings: dict[str, Any], survey: Survey | None) -> Proposal:
    """``settings`` are keys of ``[plant]`` that are known. With no survey, the proposal is a starter."""
    proposal, columns = Proposal([_OPENING.rstrip()]), survey.found if survey else []
    boilers = draft_boilers(columns) if survey else [_starter()]
    _write_plant(proposal, name, settings, survey)
    for fuel in dict.fromkeys(boiler.fuel for boiler in boilers if boiler.kind != "waste_heat"):
        _write_fuel(proposal, fuel)
    for boiler in boilers:
        _drop_unloadable(boiler)
        _write_boiler(proposal, boiler, guessed=survey is not None)
    used = {found.channel for b in boilers for signal in b.signals.values() for found in signal.columns}
    proposal.unused = [found for found in columns if found.channel not in used]
    if proposal.unused:
        proposal.lines += ["", "# Not used, with the range of most readings:"]
        proposal.lines += [f"#   {_shown(found)}" for found in proposal.unused[:_MOST_UNUSED]]
        proposal.lines += ["#   and more"] * (len(proposal.unused) > _MOST_UNUSED)
    proposal.lines += ["", _SOURCE.rstrip()]
    return proposal


def _starter() -> BoilerDraft:
    signals = [signal for signal in _EXAMPLES if not signal.startswith("water_")]
    entries = {signal: {"tag": f"B1_{signal.upper()}"} | _EXAMPLES[signal] for signal in signals}
    return BoilerDraft("B1", signals={signal: SignalDraft([], entry, True) for signal, entry in entries.items()})


def _write_plant(proposal: Proposal, name: str, settings: dict[str, Any], survey: Survey | None) -> None:
    proposal.table("plant")
    proposal.put("name", name)
    if "timezone" not in settings:
        proposal.put("timezone", "UTC", 'ASSUMED: write the plant\'s own, such as "Europe/Moscow"')
        proposal.confirm("The time zone is UTC. It places shifts, days and every time written without an offset.")
    for key, value in settings.items():
        proposal.put(key, value, "`check` tries the plant file on it" if key == "sample_file" else "")
    if survey and survey.interval:
        step = next((step for step in _STEPS if step >= 0.9 * survey.interval), _STEPS[-1])
        text = f"{step // HOUR} h" if step >= HOUR else f"{step // MINUTE} min"
        proposal.put("step", text, f"guess: readings come about every {survey.interval / MINUTE:.4g} min")
    else:
        proposal.put("step", "1 min", "readings are averaged over this time")
    if survey and is_russian(survey.found):
        proposal.put("language", "ru", "guess: the file is in Russian")
    proposal.lines += ['# shifts = ["08:00", "20:00"]', '# currency = "EUR"']


def _write_fuel(proposal: Proposal, fuel: str) -> None:
    proposal.table("fuels", fuel)
    proposal.lines.append(f"# ASSUMED: a textbook {fuel}. Replace it with the supplier's or the laboratory's analysis.")
    for key, value in bundled_fuels()[_BUNDLED[fuel]].items():
        proposal.put(key, value)
    proposal.lines.append(f'# price = {{ value = 350, per = "{"1000 Nm3" if fuel == "gas" else "t"}" }}')
    proposal.confirm(f"The fuel is {fuel} of a textbook analysis: see [fuels.{fuel}].")


def _table_of(boiler: BoilerDraft) -> dict[str, Any]:
    burns = {"gas_composition": _TURBINE_EXHAUST} if boiler.kind == "waste_heat" else {"fuel": boiler.fuel}
    rating = boiler.rating or ("10 MW" if boiler.kind == "hot_water" else "10 t/h")
    return {"kind": boiler.kind, **burns, "rated_output": rating}


def _drop_unloadable(boiler: BoilerDraft) -> None:
    """Whatever the loader refuses, such as oil by volume with no density, is left among the unused columns."""
    fuels = {boiler.fuel: {"like": _BUNDLED[boiler.fuel]}}

    def loads(signals: dict[str, SignalDraft]) -> bool:
        table = _table_of(boiler) | {"signals": {name: signal.entry for name, signal in signals.items()}}
        try:
            plant_from({"plant": {"name": "-", "timezone": "UTC"}, "fuels": fuels, "boilers": {"B": table}}, Path())
        except InputError:
            return False
        return True

    if not loads(boiler.signals):
        kept: dict[str, SignalDraft] = {}
        for name in sorted(boiler.signals, key=lambda name: name.endswith("_flow")):  # a flow may need a temperature
            if loads(kept | {name: boiler.signals[name]}):
                kept[name] = boiler.signals[name]
        boiler.signals = {name: signal for name, signal in boiler.signals.items() if name in kept}


def _write_boiler(proposal: Proposal, boiler: BoilerDraft, *, guessed: bool) -> None:
    table = _table_of(boiler)
    comments = {
        "kind": "guess: " * guessed + "steam, hot_water or waste_heat",
        "fuel": "ASSUMED",
        "gas_composition": "ASSUMED: a gas turbine's exhaust, % by volume",
        "rated_output": ("guess: just above the readings" if boiler.rating else "ASSUMED") + "; see the nameplate",
    }
    proposal.table("boilers", boiler.name)
    for key, value in table.items():
        proposal.put(key, value, comments[key])
    proposal.confirm(f"{boiler.name} is rated {table['rated_output']}. Its load and casing loss depend on that.")
    if boiler.kind == "waste_heat":
        proposal.confirm(f"{boiler.name} is heated by a gas turbine's exhaust: see gas_composition.")
    else:
        proposal.lines.append("# air_leakage = 0.05  # excess air that leaks in between the probe and the thermometer")
    if boiler.kind != "hot_water":
        proposal.lines.append("# blowdown = 2  # % of the steam")
    _write_signals(proposal, boiler)
    kind = boiler.kind.replace("_", "-")
    proposal.boilers.append(f"{boiler.name}, a {kind} boiler: {', '.join(boiler.signals) or 'no signal recognised'}")


def _write_signals(proposal: Proposal, boiler: BoilerDraft) -> None:
    proposal.table("boilers", boiler.name, "signals")
    for name, signal in boiler.signals.items():
        comment = _explain(proposal, name, signal) if signal.columns else "write your own column or field, and unit"
        proposal.put(name, signal.entry, comment)
    if unstated := [n for n, signal in boiler.signals.items() if "unit" in signal.entry and not signal.unit_is_stated]:
        units = ", ".join(f"{name} in {boiler.signals[name].entry['unit']}" for name in unstated)
        proposal.confirm(f"Units of {boiler.name} that the file does not state: {units}.")
    if "air_temp" not in boiler.signals:
        proposal.put("air_temp", _ROOM_AIR, "ASSUMED: no column for the cold air was found")
        proposal.confirm("Cold air is at 20 degC where it has no column. 10 K moves efficiency by about 0.4 points.")
    other_kind = ("steam_", "feedwater_") if boiler.kind == "hot_water" else ("water_",)
    for name, example in _EXAMPLES.items():
        if name not in boiler.signals and name != "air_temp" and not name.startswith(other_kind):
            proposal.lines.append(f"# {name} = {toml_value({'tag': '...'} | example)}  # not found")


def _explain(proposal: Proposal, name: str, signal: SignalDraft) -> str:
    found = signal.columns[0]
    parts = [f"guess: {'by the header' if signal.unit_is_stated or name == 'running' else 'signal and unit'}"]
    parts.append(f"reads {_range(found)}")
    if len(signal.columns) > 1:
        parts.append("taken as redundant sensors")
    if "gauge" in signal.entry:
        parts.append("gauge ASSUMED")
        proposal.confirm("Pressures are gauge, unless their unit says otherwise.")
    if reference := signal.entry.get("reference_temp"):
        parts.append("reference_temp ASSUMED")
        proposal.confirm(f"Gas is metered in m3 at {reference}. Meters count at 0, 15 or 20 degC, up to 7 % apart.")
    return "; ".join(parts)


def _range(found: Found) -> str:
    if not found.quantiles:
        return "no numbers"
    low, high = (f"{q:.0f}" if 1000 <= abs(q) < 1e12 else f"{q:.3g}" for q in (found.quantiles[0], found.quantiles[-1]))
    return f"{low} to {high}"


def _shown(found: Found) -> str:
    unit = f" in {quoted(found.unit)}" if found.unit and found.unit not in found.channel.tag else ""
    return f"{toml_value(str(found.channel)[:300])}{unit}: {_range(found)}"
