"""A report's figures on the higher heating value, each column by the fuel that it burnt."""

import math
from collections.abc import Sequence

from boilerhouse.output.display import Display
from boilerhouse.reports.layout import measures
from boilerhouse.reports.layout.measures import Measure
from engine.constants import STANDARD_FUEL, STANDARD_FUEL_T_PER_MWH
from engine.messages import msg
from engine.period import Figures, ratio

# The unit that each becomes, and the scale to it before the change of basis.
_OF_FUEL = {"tce": ("MWh HHV", 1 / STANDARD_FUEL_T_PER_MWH), "kgce/GJ": ("MWh/MWh HHV", STANDARD_FUEL / 1e6)}
_OF_HEAT = {"% LHV": "% HHV", "points": "points"}
_FUEL_HEATS = ("fuel_burnt_", "fuel_metered_", "fuel_input_mwh", "fuel_difference_", "cycling_loss_")


def for_reader(display: Display, measure: Measure, shown: Sequence[Figures] = ()) -> tuple[Measure, list[Figures]]:
    """Unchanged for a reader of the lower value. Fuel that waste heat saved is no one fuel, so it stays as well."""
    if not display.higher_value or measure.key == "standard_fuel_saved_t":
        return measure, list(shown)
    if measure.unit in _OF_HEAT:
        restated, factors = measure._replace(unit=_OF_HEAT[measure.unit]), [1 / _by_heat(one) for one in shown]
    elif measure.unit in _OF_FUEL or (measure.unit == "MWh" and measure.key.startswith(_FUEL_HEATS)):
        unit, scale = _OF_FUEL.get(measure.unit, ("MWh HHV", 1.0))
        whole = measure.key in (measures.STANDARD_FUEL.key, "fuel_burnt_mwh")
        label = msg("Fuel heat") if whole else measure.label
        restated = measure._replace(unit=unit, label=label, digits=3 if "/" in unit else measure.digits)
        factors = [scale * _by_fuel(one) for one in shown]
    else:
        return measure, list(shown)
    keys = {measure.key, measure.sized_by}
    return restated, [
        one | {key: one[key] and one[key] * factor for key in keys & one.keys()}
        for one, factor in zip(shown, factors, strict=True)
    ]


def _by_fuel(figures: Figures) -> float:
    """The higher value over the lower."""
    return ratio(figures.get("fuel_input_hhv_mwh", math.nan), figures.get("fuel_input_mwh", math.nan))


def _by_heat(figures: Figures) -> float:
    """The same for the heat put in. Waste gas has only one value."""
    if "efficiency_hhv" not in figures:
        return 1.0
    found = ratio(figures.get("efficiency", math.nan), figures["efficiency_hhv"])
    return found if math.isfinite(found) else _by_fuel(figures)
