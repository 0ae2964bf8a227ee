"""One table, through every writer."""

import csv
import io
import math

import openpyxl
import pytest
from streamlit.testing.v1 import AppTest

from boilerhouse.output import Display
from boilerhouse.output.csv_file import write_csv
from boilerhouse.output.display import Literally, Signed
from boilerhouse.output.document import Document, Section
from boilerhouse.output.table import Column, Row, Table
from boilerhouse.output.terminal import print_table
from boilerhouse.output.workbook import write_workbook
from engine.messages import Amount, msg, number_text

US = Display("en", "us")
TABLE = Table.of(
    [msg("Boiler"), Column("flue", msg("Flue temperature"), "degC", 0)],
    [Row(["<b>[red]B1", 1000.0], "total"), Row(["B2", math.nan], "part"), ["B3", None]],
    msg("Boilers"),
)
DOCUMENT = Document(US, "Plant", "Title", "", [], [], [], [Section("Sheet", [TABLE])], [], [], "")


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((1234567.891, 2), "1234567.89"),
        ((-1234.56, 1, ".", ","), "-1.234,6"),
        ((-0.004, 2), "0.00"),
        ((0.004, 2, "", ".", True), "0.00"),
        ((0.006, 2, "", ".", True), "+0.01"),
        ((math.inf, 1), "unknown"),
    ],
)
def test_a_number_is_written(arguments, text):
    assert number_text(*arguments) == text


def test_each_kind_of_cell_in_us_units():
    cells = [100.0, Amount(100, "degC", 0), Signed(10, "K", 0), Literally(100, "degC", 0), 1440]
    table = Table.of([Column("t", "T", "degC", 0), "", "", "", "Count"], [cells])
    assert table.texts(US, table.rows[0]) == ["212", "212\u00a0°F", "+18\u00a0°F", "100\u00a0°C", "1440"]


def test_a_row_that_does_not_fit_its_columns_is_refused():
    with pytest.raises(ValueError, match="shorter"):
        TABLE.texts(US, Row(["B4"]))


def test_on_the_terminal(capsys):
    print_table(US, TABLE)
    title, heading, _, *rows = capsys.readouterr().out.splitlines()
    assert title == "Boilers" and "Flue temperature, °F" in heading
    assert [row.split() for row in rows] == [["<b>[red]B1", "1,832"], ["B2", "unknown"], ["B3", "–"]]
    assert rows[1].startswith("  B2")


def test_in_csv():
    rows = list(csv.reader(io.StringIO(write_csv(DOCUMENT).decode("utf-8-sig"))))
    assert [row[1:] for row in rows if row[0] == "Boilers"] == [
        ["<b>[red]B1", "Flue temperature", "°F", "1832.000", ""],
        ["<b>[red]B1: B2", "Flue temperature", "°F", "", "unknown"],
    ]


def test_in_excel():
    sheet = openpyxl.load_workbook(io.BytesIO(write_workbook(DOCUMENT)))["Sheet"]
    found = {row[0]: row[1] for row in sheet.iter_rows(values_only=True)}
    assert [found[name] for name in ("<b>[red]B1", "B2", "B3")] == [pytest.approx(1832), "unknown", "–"]


def test_on_a_page():
    def script(display, table):
        from types import SimpleNamespace

        from dashboard.kit import show

        show.made_table(SimpleNamespace(display=display), table)

    (markup,) = AppTest.from_function(script, args=(US, TABLE), default_timeout=60).run().get("html")
    assert '<td><b>&lt;b&gt;[red]B1</b></td><td class="number"><b>1,832</b></td>' in markup.proto.body
