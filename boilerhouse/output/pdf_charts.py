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

from boilerhouse.output.display import Display, Literally
from boilerhouse.output.document import INK, RULE, SERIES
from boilerhouse.output.pdf_tables import REGULAR, WIDTH
from boilerhouse.output.table import Table
from engine.messages import decimals_needed

_PLOT_HEIGHT = 95
_LEGEND_WIDTH = 130
_SIZE = 6.5
_MOST_LABELS = 16
_LETTERS_ALONG = 100

Series = list[float | None]


def drawing(display: Display, table: Table) -> Any:
    places, *heights = zip(*(table.shown(display, row) for row in table.rows), strict=True)
    series = [[cell.value if isinstance(cell, Literally) else None for cell in cells] for cells in heights]
    names = [display(column.label)[:34] for column in table.columns[1:]]
    colours = [HexColor(SERIES[at % len(SERIES)]) for at in range(len(names))]
    plot = _bars(series, colours) if table.chart == "stacked" else _lines(series, colours)
    plot.x, plot.y, plot.width, plot.height = 36, 16, WIDTH - 36 - _LEGEND_WIDTH, _PLOT_HEIGHT
    every = math.ceil(len(places) / _MOST_LABELS)
    longest = max(_LETTERS_ALONG * every // len(places), 18)
    plot.categoryAxis.categoryNames = ["" if at % every else display(one)[:longest] for at, one in enumerate(places)]
    plot.categoryAxis.labelAxisMode, plot.categoryAxis.visibleTicks = "low", False
    plot.valueAxis.labelTextFormat = lambda value: display.number(value, decimals_needed(value, 4))
    plot.valueAxis.rangeRound, plot.valueAxis.visibleGrid = "ceiling", True
    plot.valueAxis.gridStrokeColor, plot.valueAxis.gridStrokeWidth = HexColor(RULE), 0.25
    for axis in (plot.categoryAxis, plot.valueAxis):
        axis.labels.fontName, axis.labels.fontSize, axis.labels.fillColor = REGULAR, _SIZE, HexColor(INK)
        axis.strokeWidth = 0.5

    legend = Legend()
    legend.x, legend.y = WIDTH - _LEGEND_WIDTH + 8, 16 + _PLOT_HEIGHT
    legend.alignment, legend.columnMaximum = "right", 13
    legend.fontName, legend.fontSize, legend.dx, legend.dy, legend.deltay = REGULAR, _SIZE, 6, 6, 8
    legend.strokeWidth, legend.strokeColor, legend.dxTextSpace, legend.deltax = 0, None, 4, 50
    legend.colorNamePairs = list(zip(colours, names, strict=True))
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
