"""The proposed plant file as commented TOML, with a list of what must be confirmed."""

from dataclasses import dataclass, field
from typing import Any

from config.fuels import bundled_fuels
from config.toml_text import toml_key, toml_value
from config.units import parse_unit
from engine.series import MINUTE
from ingest.onboarding.drafting import guess_plant
from ingest.onboarding.guess import BoilerGuess, ColumnGuess, Guess
from ingest.onboarding.tables import BUNDLED, boiler_table, meter_table, signal_tables, step_for
from ingest.sources.files import Found, Survey
from ingest.sources.files.words import quoted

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


def propose(name: str, settings: dict[str, Any], survey: Survey | None, guess: Guess | None = None) -> Proposal:
    """``settings`` are keys of ``[plant]`` that are known. With no survey, the proposal is a starter."""
    guess = guess or (guess_plant(survey) if survey else Guess([], [BoilerGuess("B1")]))
    proposal = Proposal([_OPENING.rstrip()])
    _write_plant(proposal, name, settings, survey, guess.russian)
    for fuel in dict.fromkeys(boiler.fuel for boiler in guess.boilers if boiler.kind != "waste_heat"):
        _write_fuel(proposal, fuel)
    for boiler in guess.boilers:
        _write_boiler(proposal, boiler, guessed=survey is not None)
    for meter in guess.meters:
        _write_meter(proposal, meter)
    unused = [column for column in guess.columns if not column.used]
    proposal.unused = [column.found for column in unused]
    if unused:
        proposal.lines += ["", "# Not used, with the range of most readings:"]
        proposal.lines += [f"#   {_shown(column)}" for column in unused[:_MOST_UNUSED]]
        proposal.lines += ["#   and more"] * (len(unused) > _MOST_UNUSED)
    proposal.lines += ["", _SOURCE.rstrip()]
    return proposal


def _write_plant(proposal: Proposal, name: str, settings: dict[str, Any], survey: Survey | None, russian: bool) -> None:
    proposal.table("plant")
    proposal.put("name", name)
    if "timezone" not in settings:
        proposal.put("timezone", "UTC", 'ASSUMED: write the plant\'s own, such as "Europe/Moscow"')
        proposal.confirm("The time zone is UTC. It places shifts, days and every time written without an offset.")
    for key, value in settings.items():
        proposal.put(key, value, "`check` tries the plant file on it" if key == "sample_file" else "")
    if survey and survey.interval and "step" not in settings:
        proposal.put(
            "step", step_for(survey.interval), f"guess: readings come about every {survey.interval / MINUTE:.4g} min"
        )
    elif "step" not in settings:
        proposal.put("step", "1 min", "readings are averaged over this time")
    if russian and "language" not in settings:
        proposal.put("language", "ru", "guess: the file is in Russian")
    proposal.lines += ['# shifts = ["08:00", "20:00"]', '# currency = "EUR"']


def _write_fuel(proposal: Proposal, fuel: str) -> None:
    proposal.table("fuels", fuel)
    proposal.lines.append(f"# ASSUMED: a textbook {fuel}. Replace it with the supplier's or the laboratory's analysis.")
    for key, value in bundled_fuels()[BUNDLED[fuel]].items():
        proposal.put(key, value)
    proposal.lines.append(f'# price = {{ value = 350, per = "{"1000 Nm3" if fuel == "gas" else "t"}" }}')
    proposal.confirm(f"The fuel is {fuel} of a textbook analysis: see [fuels.{fuel}].")


def _write_boiler(proposal: Proposal, boiler: BoilerGuess, *, guessed: bool) -> None:
    table = boiler_table(boiler)
    comments = {
        "kind": "guess: " * guessed + "steam, hot_water or waste_heat",
        "fuel": "ASSUMED",
        "gas_composition": "ASSUMED: a gas turbine's exhaust, % by volume",
        "rated_output": ("guess: just above the readings" if boiler.rating else "ASSUMED") + "; see the nameplate",
    }
    proposal.table("boilers", boiler.name)
    for key, value in table.items():
        proposal.put(key, value, comments.get(key, "guess"))
    proposal.confirm(f"{boiler.name} is rated {table['rated_output']}. Its load and casing loss depend on that.")
    if boiler.kind == "waste_heat":
        proposal.confirm(f"{boiler.name} is heated by a gas turbine's exhaust: see gas_composition.")
    else:
        proposal.lines.append("# air_leakage = 0.05  # excess air that leaks in between the probe and the thermometer")
    if boiler.kind != "hot_water":
        proposal.lines.append("# blowdown = 2  # % of the steam")
    for sentence in boiler.why:
        proposal.confirm(f"{boiler.name}: {sentence}")
    proposal.table("boilers", boiler.name, "signals")
    examples = [] if guessed else [signal for signal in _EXAMPLES if not signal.startswith("water_")]
    for signal in examples:
        entry = {"tag": f"B1_{signal.upper()}"} | _EXAMPLES[signal]
        proposal.put(signal, entry, "write your own column or field, and unit")
    if guessed:
        _write_signals(proposal, boiler)
    kind = boiler.kind.replace("_", "-")
    proposal.boilers.append(
        f"{boiler.name}, a {kind} boiler: {', '.join(examples or boiler.signals) or 'no signal recognised'}"
    )


def _write_signals(proposal: Proposal, boiler: BoilerGuess) -> None:
    tables = signal_tables(boiler)
    for name, table in tables.items():
        if name in boiler.signals:
            proposal.put(name, table, _explain(proposal, boiler.signals[name]))
        elif name == "running":
            proposal.put(name, table, "by the firing rate")
        else:
            proposal.put(name, table, "ASSUMED: no column for the cold air was found")
    _confirm_units(proposal, boiler.name, [columns[0] for columns in boiler.signals.values()])
    if "air_temp" not in boiler.signals and not boiler.meters_only:
        proposal.confirm("Cold air is at 20 degC where it has no column. 10 K moves efficiency by about 0.4 points.")
    other_kind = ("steam_", "feedwater_") if boiler.kind == "hot_water" else ("water_",)
    for name, example in _EXAMPLES.items():
        if name not in tables and not name.startswith(other_kind):
            proposal.lines.append(f"# {name} = {toml_value({'tag': '...'} | example)}  # not found")


def _write_meter(proposal: Proposal, meter: ColumnGuess) -> None:
    proposal.table("meters", str(meter.meter))
    for key, value in meter_table(meter).items():
        proposal.put(key, value, _explain(proposal, [meter]) if key == "tag" else "")
    proposal.boilers.append(f"a shared {meter.meter} meter: {quoted(meter.found.channel.tag)}")
    proposal.confirm(f"All the boilers are behind the {meter.meter} meter. If not, list its own in `boilers`.")
    _confirm_units(proposal, f"the {meter.meter} meter", [meter])


def _confirm_units(proposal: Proposal, owner: str, columns: list[ColumnGuess]) -> None:
    if units := ", ".join(f"{column.signal} in {column.unit}" for column in columns if column.unit_is_guessed):
        proposal.confirm(f"Units of {owner} that the file does not state: {units}.")
    for column in columns:
        for doubt in column.doubts:
            proposal.confirm(f"{owner}, {column.signal}: {doubt}")


def _explain(proposal: Proposal, columns: list[ColumnGuess]) -> str:
    column, keys = columns[0], columns[0].keys
    parts = [f"guess: {'signal and unit' if column.unit_is_guessed else 'by the header'}"]
    parts.append(f"reads {_range(column.found)}")
    if column.other_units:
        parts.append(f"{' or '.join(column.other_units)} would be possible too")
    if len(columns) > 1:
        parts.append("taken as redundant sensors")
    if keys.get("per_row"):
        parts.append("it rises and falls, so it is an amount for each row")
    elif column.unit and parse_unit(column.unit).is_amount:
        parts.append("it only rises, so it is a running total")
    if basis := keys.get("heating_value"):
        parts.append("heating_value ASSUMED")
        proposal.confirm(f"The fuel meter counts heat on the {basis} value. For gas the two are 11 % apart.")
    if keys.get("gauge"):
        parts.append("gauge ASSUMED")
        proposal.confirm("Pressures are gauge, unless their unit says otherwise.")
    if reference := keys.get("reference_temp"):
        parts.append("reference_temp ASSUMED")
        proposal.confirm(f"Gas is metered in m3 at {reference}. Meters count at 0, 15 or 20 degC, up to 7 % apart.")
    return "; ".join(parts)


def _range(found: Found) -> str:
    if not found.quantiles:
        return "no numbers"
    low, high = (f"{q:.0f}" if 1000 <= abs(q) < 1e12 else f"{q:.3g}" for q in (found.quantiles[0], found.quantiles[-1]))
    return f"{low} to {high}"


def _shown(column: ColumnGuess) -> str:
    found = column.found
    unit = f" in {quoted(found.unit)}" if found.unit and found.unit not in found.channel.tag else ""
    why = "".join(filter(str.isprintable, f". Not {column.signal}: {column.why[0]}")) if column.signal else ""
    return f"{toml_value(str(found.channel)[:300])}{unit}: {_range(found)}{why}"
