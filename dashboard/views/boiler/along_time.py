"""Efficiency and NOx through the span."""

import numpy as np

from dashboard.kit import Page, charts, show, traces
from dashboard.kit.history import thinned
from dashboard.kit.traces import Trace
from dashboard.views.boiler.past import Past
from engine.emissions.nox_levels import ROUGH_RANGE
from engine.messages import Amount, Message, msg
from engine.series import Floats
from ingest.pipeline.nox import calibration_of, is_rough, nox_method

_POINTS = 400


def efficiency(page: Page, past: Past) -> None:
    display, frame = page.display, past.rows.frame
    show.heading(page, msg("Efficiency and its uncertainty"))
    lower = frame["efficiency"].to_numpy()
    scale = frame["efficiency_hhv"].to_numpy() / lower if display.higher_value and past.setup.fuel else 1.0
    mean, doubt, target = (
        thinned(past.rows, scale * values.to_numpy(), past.span, _POINTS)
        for values in (frame["efficiency"], frame["efficiency_uncertainty"], past.row_gaps["target_efficiency"])
    )
    band = traces.band(display, mean.times, mean.mean - doubt.mean, mean.mean + doubt.mean, charts.ACCENT)
    data = [
        band | {"showlegend": True, "name": display(msg("95 % band"))},
        traces.line(display, mean.times, mean.mean, display(msg("Gross efficiency")), charts.ACCENT, 2),
    ]
    if _any(target.mean):
        data.append(traces.line(display, mean.times, target.mean, display(msg("Target")), charts.INK, 2, dash="dash"))
    basis = display.efficiency(np.nan, past.setup.fuel).basis
    _draw(page, past, data, f"% {display(basis)}", "efficiency")


def nox(page: Page, past: Past) -> None:
    display, limit, data = page.display.about(past.setup), past.setup.table.nox_limit, []
    digits, how = display.digits("mg/Nm3", 0), display(nox_method(past.setup))
    title = msg("NOx, dry, at {o2} O2", o2=Amount(past.setup.reference_o2, "%", 0))
    show.heading(page, msg("NOx") if display.higher_value else title)
    series: dict[str, tuple[Message, str]] = {
        "nox_measured_mg_nm3": (msg("NOx, measured"), charts.ACCENT),
        "nox_mg_nm3": (msg("NOx, estimated"), charts.MUTED),
    }
    if "nox" in past.setup.signals and calibration_of(past.setup) is None:
        del series["nox_mg_nm3"]  # beside a measurement it would only look like a breach of the limit
        how = display(msg("Only what the analyser measured is drawn: the estimate is not calibrated."))
    for column, (name, colour) in series.items():
        kept = thinned(past.rows, column, past.span, _POINTS)
        mean, low, high = (display.convert(values, "mg/Nm3") for values in (kept.mean, kept.low, kept.high))
        if _any(mean) and column == "nox_mg_nm3" and is_rough(past.setup):
            least, most = (mean * factor for factor in ROUGH_RANGE)
            band = traces.band(display, kept.times, least, most, colour)
            data.append(band | {"showlegend": True, "name": display(msg("NOx, rough estimate"))})
        elif _any(mean):
            data.append(traces.band(display, kept.times, low, high, colour))
            data.append(traces.line(display, kept.times, mean, display(name), colour, digits))
    if not data:
        show.empty(page, how)
        return
    if limit:
        level = np.full(2, display.convert(float(limit), "mg/Nm3"))
        data.append(
            traces.line(display, np.array(past.span), level, display(msg("Limit")), charts.INK, digits, dash="dash")
        )
    _draw(page, past, data, display.unit("mg/Nm3"), "nox", rangemode="tozero")
    unlimited = "" if limit else display(msg("No NOx limit is set."))
    show.caption(page, f"{how} {unlimited}")


def _any(values: Floats) -> bool:
    return not np.isnan(values).all()


def _draw(page: Page, past: Past, data: list[Trace], unit: str, key: str, **y_axis: str) -> None:
    layout = {
        "height": 300,
        "showlegend": True,
        "hovermode": "x",
        "xaxis": traces.time_axis(page.display),
        "yaxis": {"title": {"text": unit}, **y_axis},
    }
    charts.draw(page, {"data": [traces.extent(page.display, past.span), *data], "layout": layout}, key, past.view)
