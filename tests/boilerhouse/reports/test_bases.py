"""A report in US units, a rough NOx estimate, and a fuel whose sulphur is unknown."""

import math
import re

from pytest import approx

from boilerhouse.output import Display
from boilerhouse.output.table import Table
from boilerhouse.reports.layout.content import describe
from tests.boilerhouse.reports import plants
from tests.boilerhouse.reports.plants import Works, readings

DAY = "2026-03-14"


def report_of(folder, **settings):
    return Works(folder, readings(DAY, 24), **settings).report("day", DAY)


def test_a_report_in_us_units_is_on_the_higher_value(tmp_path):
    report = report_of(tmp_path)
    document = describe(report, Display(units="us"))
    display, lines = document.display, [" ".join(line) for line in document.headlines]
    for block in (block for section in document.sections for block in section.blocks):
        if isinstance(block, Table):
            lines += [display(block.title), *block.headings(display)]
            lines += [" ".join(block.texts(display, row)) for row in block.rows]
        else:
            lines += block.lines
    assert not [line for line in lines if re.search(r"LHV|tce|kgce|mg/Nm|Standard fuel|lower value|MWh", line)]
    fuel = next(line for line in lines if line.startswith("Fuel heat MMBtu HHV"))
    wanted = report.whole.plant["fuel_input_mwh"] * 3.41214 * 39_744 / 35_818
    assert float(fuel.split()[4].replace(",", "")) == approx(wanted, rel=1e-3)


def test_only_a_rough_nox_estimate_has_a_range(tmp_path):
    rough = report_of(tmp_path / "a").whole.plant
    assert (rough["nox_low_t"], rough["nox_high_t"]) == approx((rough["nox_t"] / 6, rough["nox_t"] * 1.5))
    assert "nox_low_t" not in report_of(tmp_path / "b", boiler='nox = { class = "low_nox" }').whole.plant


def test_unknown_sulphur_gives_unknown_so2(tmp_path, monkeypatch):
    oil = '[fuels.oil]\nkind = "liquid"\nlhv = "41 MJ/kg"'
    text = plants.plant_text
    monkeypatch.setattr(plants, "plant_text", lambda **keys: text(**keys).replace('fuel = "gas"', 'fuel = "oil"'))
    assert math.isnan(report_of(tmp_path / "a", more=oil).whole.plant["so2_t"])
    assert report_of(tmp_path / "b", more=oil + "\nsulphur = 1").whole.plant["so2_t"] > 0
