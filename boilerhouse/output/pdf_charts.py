"""The PDF's charts, drawn as vectors."""

import math
from itertools import groupby
from typing import Any

from reportlab.graphics.charts.barcharts import VerticalBarChart
from reportlab.graphics.charts.legends import Legend
from reportlab.graphics.charts.linecharts import HorizontalLineChart
from reportlab.graphics.shapes import Drawing
from reportlab.graphics.widgets.markers import makeMarker
from reportlab.lib.colors import HexColor

from boilerhouse.output import Display
from boilerhouse.output.document import INK, RULE, SERIES, Chart, Number
from boilerhouse.output.pdf_tables import REGULAR, WIDTH

_PLOT_HEIGHT = 95
_LEGEND_WIDTH = 130
_SIZE = 6.5
_MOST_LABELS = 16

Series = list[float | None]


def drawing(display: Display, chart: Chart) -> Any:
    rows, columns = chart.data.rows, chart.data.columns
    series: list[Series] = [
        [cell.value if isinstance(cell, Number) and math.isfinite(cell.value) else None for cell in cells]
        for cells in zip(*(row.cells for row in rows), strict=True)
    ]
    colours = [HexColor(SERIES[at % len(SERIES)]) for at in range(len(columns))]
    plot = _bars(series, colours) if chart.kind == "stacked" else _lines(series, colours)
    plot.x, plot.y, plot.width, plot.height = 36, 16, WIDTH - 36 - _LEGEND_WIDTH, _PLOT_HEIGHT
    every = math.ceil(len(rows) / _MOST_LABELS)
    plot.categoryAxis.categoryNames = [row.labels[0][:18] if at % every == 0 else "" for at, row in enumerate(rows)]
    plot.categoryAxis.labelAxisMode, plot.categoryAxis.visibleTicks = "low", False
    plot.valueAxis.labelTextFormat = lambda value: display.number(value, len(f"{value:.4f}".rstrip("0").split(".")[1]))
    plot.valueAxis.rangeRound, plot.valueAxis.visibleGrid = "ceiling", True
    plot.valueAxis.gridStrokeColor, plot.valueAxis.gridStrokeWidth = HexColor(RULE), 0.25
    for axis in (plot.categoryAxis, plot.valueAxis):
        axis.labels.fontName, axis.labels.fontSize, axis.labels.fillColor = REGULAR, _SIZE, HexColor(INK)
        axis.strokeWidth = 0.5

    legend = Legend()
    legend.x, legend.y, legend.alignment, legend.columnMaximum = (
        WIDTH - _LEGEND_WIDTH + 8,
        16 + _PLOT_HEIGHT,
        "right",
        13,
    )
    legend.fontName, legend.fontSize, legend.dx, legend.dy, legend.deltay = REGULAR, _SIZE, 6, 6, 8
    legend.strokeWidth, legend.strokeColor, legend.dxTextSpace, legend.deltax = 0, None, 4, 50
    legend.colorNamePairs = [(colour, column.label[:34]) for colour, column in zip(colours, columns, strict=True)]
    return Drawing(WIDTH, _PLOT_HEIGHT + 22, plot, legend, initialFontName=REGULAR)


def _bars(series: list[Series], colours: list[Any]) -> Any:
    plot = VerticalBarChart()
    plot.data = [[value or 0 for value in values] for values in series]
    plot.categoryAxis.style, plot.valueAxis.forceZero = "stacked", True
    plot.groupSpacing = 3 if len(series[0]) > 8 else 60 / len(series[0])
    for at, colour in enumerate(colours):
        plot.bars[at].fillColor, plot.bars[at].strokeColor = colour, None
    return plot


def _lines(series: list[Series], colours: list[Any]) -> Any:
    """Each unbroken run is a line of its own, so that a gap stays a gap."""
    plot = HorizontalLineChart()
    plot.data = []
    for values, colour in zip(series, colours, strict=True):
        for known, run in groupby(enumerate(values), lambda point: point[1] is not None):
            if known:
                line, points = plot.lines[len(plot.data)], dict(run)
                line.strokeColor, line.strokeWidth = colour, 1.2
                line.symbol = makeMarker("FilledCircle", size=2.4, fillColor=colour, strokeColor=None)
                plot.data.append([points.get(at) for at in range(len(values))])
    shown = [value for values in series for value in values if value is not None]
    plot.valueAxis.valueMin, plot.valueAxis.valueMax = math.floor(min(shown) - 0.1), math.ceil(max(shown) + 0.1)
    return plot
