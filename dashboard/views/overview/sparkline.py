"""A small trend as an image. Dozens of charts would be too much for a wall display's computer."""

import base64

import numpy as np

from dashboard.kit import charts
from dashboard.kit.history import runs
from dashboard.kit.markup import tag
from engine.series import Floats

_COLOURS = {"": "#46535f", "warning": charts.WARNING, "alarm": charts.ALARM}


def sparkline(values: Floats, target: Floats, least_range: float, level: str) -> str:
    """An address that holds the whole image."""
    known = np.concatenate([values[~np.isnan(values)], target[~np.isnan(target)]])
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    middle, size = (low + high) / 2, max(high - low, least_range)

    def path(figures: Floats, **style: str) -> str:
        x, y = np.linspace(1, 99, len(figures)), 50 - 88 * (figures - middle) / size
        points = [f"{across:.1f} {up:.1f}" for across, up in zip(x.tolist(), y.tolist(), strict=True)]
        steps = "".join(f"M{' '.join(points[run])}h0" for run in runs(~np.isnan(figures)))
        return tag("path", d=steps, fill="none", vector_effect="non-scaling-stroke", stroke_linecap="round", **style)

    image = tag(
        "svg",
        path(target, stroke="#8793a0", stroke_width="1.2", stroke_dasharray="3 4"),
        path(values, stroke=_COLOURS[level], stroke_width="1.8", stroke_linejoin="round"),
        xmlns="http://www.w3.org/2000/svg",
        viewBox="0 0 100 100",
        preserveAspectRatio="none",
    )
    return f"data:image/svg+xml;base64,{base64.b64encode(image.encode()).decode()}"
