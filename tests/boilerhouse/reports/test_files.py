import csv
import io
import json
import re
import zipfile

import openpyxl
import pytest
from pypdf import PdfReader

from boilerhouse.alarms import alarms_between
from boilerhouse.cli.report import report as report_command
from boilerhouse.output import Display
from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.build import build_report
from boilerhouse.reports.formats import render
from boilerhouse.reports.layout.charts import charts
from boilerhouse.reports.periods import period_holding
from boilerhouse.shifts.log import write_note
from engine.errors import InputError
from tests.boilerhouse.reports.plants import LATER, plant_text, readings
from tests.support.plants import command

HOSTILE = '=HYPERLINK("x") <b>&amp; [a/b]'


def demo_report(demo, kind, when):
    plant, store, now = demo
    return build_report(plant, store, kind, period_holding(plant, kind, when, ""), now)


@pytest.fixture(scope="module")
def day(demo):
    return demo_report(demo, "day", "2026-03-10")


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def book_of(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def rows_by_label(sheet):
    return {row[0]: row[1:] for row in reversed(list(sheet.values))}


@pytest.mark.parametrize(
    ("language", "units", "label", "unit", "per_mwh"),
    [
        ("en", "si", "Heat output", "MWh", 1),
        ("ru", "ru", "Выработка теплоты", "Гкал", 0.859845),
        ("en", "us", "Heat output", "MMBtu", 3.412142),
    ],
)
def test_the_workbook_and_the_csv_hold_real_numbers_in_the_reader_s_units(day, language, units, label, unit, per_mwh):
    display = Display.of(day.plant, language, units)
    heat = pytest.approx(as_json(day)["plant"]["heat_output_mwh"] * per_mwh, rel=1e-5)

    assert rows_by_label(book_of(render(day, display, "xlsx")).worksheets[0])[label][:2] == (unit, heat)
    lines = list(
        csv.reader(io.StringIO(render(day, display, "csv").decode("utf-8-sig")), delimiter=",;"[units == "ru"])
    )
    line = next(line for line in lines if line[1] == label)
    assert (line[3], float(line[4].replace(",", "."))) == (unit, heat)
    assert {len(line) for line in lines} == {6}
    places = [tuple(line[:4]) for line in lines if line[4]]
    assert len(set(places)) == len(places), "each figure can be told from the rest"


def test_the_workbook_has_charts_and_a_log_sheet_for_each_boiler(day):
    content = render(day, Display.of(day.plant), "xlsx")
    book = book_of(content)

    assert len([name for name in zipfile.ZipFile(io.BytesIO(content)).namelist() if "/charts/chart" in name]) >= 2
    for boiler in day.plant.boilers:
        assert len([label for label in rows_by_label(book[boiler]) if re.fullmatch(r"\d\d:[03]0", str(label))]) == 48
    assert any(row[0] == "no balance" for row in rows_by_label(book["B4"]).values())


def test_json_is_the_same_in_any_language_and_units(day):
    english, russian = (render(day, Display.of(day.plant, *how), "json") for how in (("en", "us"), ("ru", "ru")))
    assert english == russian
    assert json.loads(english)["start"] == "2026-03-10T00:00:00+02:00"


@pytest.mark.parametrize("kind", ["shift", "month"])
def test_every_page_of_a_pdf_says_simulated_and_unfinished_and_the_last_can_be_told(demo, kind):
    report = demo_report(demo, kind, "2026-03-12T09:00")
    pages = pdf_pages(render(report, Display.of(report.plant), "pdf"))

    for number, page in enumerate(pages, 1):
        assert "SIMULATED · UNFINISHED" in page
        assert f"Page {number} of {len(pages)}" in page
    assert "Unfinished period" in pages[0]
    assert "Foreman" in " ".join(pages)
    assert not re.search(r"\b(nan|None|inf)\b", " ".join(pages))


@pytest.mark.parametrize("when", ["2020-01-01", "2031-01-01"])
def test_a_period_with_nothing_stored_still_gives_every_file_and_says_so(demo, when):
    report, display = demo_report(demo, "day", when), Display()
    said = "No results are stored for this period"

    assert said in pdf_pages(render(report, display, "pdf"))[0]
    assert any(said in str(label) for label in rows_by_label(book_of(render(report, display, "xlsx")).worksheets[0]))
    assert said in render(report, display, "csv").decode()
    assert json.loads(render(report, display, "json"))["plant"]["heat_output_mwh"] is None


def test_a_russian_pdf_carries_its_own_font(day):
    content = render(day, Display.of(day.plant, "ru"), "pdf")
    first = pdf_pages(content)[0]

    assert "Тепловой баланс за сутки: 10.03.2026" in first
    assert f"{as_json(day)['plant']['efficiency']:.2f}".replace(".", ",") in first
    assert b"FontFile2" in content


def test_users_text_stays_text(works):
    site = works(readings("2026-03-14", 24), name=HOSTILE, title=HOSTILE, more='[reports]\nsignatures = ["=1+1"]')
    write_note(site.plant, site.store, site.at("2026-03-14 09:00"), HOSTILE, "@SUM(A1)\n<img src='x'>", "+me", LATER)
    report, display = site.report("day", "2026-03-14"), Display()

    cells = [cell for sheet in book_of(render(report, display, "xlsx")) for row in sheet.rows for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert any(cell.value == HOSTILE for cell in cells)
    fields = [field for line in csv.reader(io.StringIO(render(report, display, "csv").decode())) for field in line]
    assert f"'{HOSTILE}" in fields
    assert not [field for field in fields if re.match(r"[=+@]|-\D", field)]
    text = " ".join(pdf_pages(render(report, display, "pdf")))
    assert HOSTILE in text
    assert "+me: @SUM(A1) <img src='x'>" in text


def test_a_name_that_looks_like_rich_text_does_not_spoil_the_workbook(works):
    report = works(readings("2026-03-14", 2), name="<r>&</r>").report("shift", "2026-03-14")
    assert any(" <r>&</r>" in row for row in book_of(render(report, Display(), "xlsx")).worksheets[0].values)


def test_a_half_hour_with_a_gap_is_charted_at_its_true_load(works):
    report = works(readings("2026-03-14 08:00", 12)).report("shift", "2026-03-14T09:00")
    report.steps[0].boilers["B1"].update(run_hours=0.25, missing_hours=0.25, heat_output_mwh=1.75)
    assert next(charts(report, Display())).rows[0].cells[1].value == pytest.approx(7)


def test_twelve_boilers_fit_the_page(works):
    table = "[boilers." + plant_text().split("[boilers.", 1)[1]
    more = "".join(table.replace("B1", f"Water boiler no. {number}") for number in range(2, 13))
    report = works(readings("2026-03-14", 4), more=more).report("ten-day", "2026-03-14")
    places = []

    def note_place(text, page_matrix, text_matrix, *_):
        if text.strip():
            places.append(page_matrix[4] + page_matrix[0] * text_matrix[4])

    pages = PdfReader(io.BytesIO(render(report, Display("ru", "ru"), "pdf"))).pages
    assert "Water boiler no. 12" in " ".join(page.extract_text(visitor_text=note_place) for page in pages)
    assert max(places) < 570


def test_the_command_writes_a_file(works, tmp_path):
    frame = readings("2026-03-14", 24)
    frame.iloc[6:12, 1] = 0
    site = works(frame)

    result = command("report", site.plant.path, "month", "2026-03", "--out", tmp_path / "march.JSON")

    assert (result.returncode, result.stderr) == (0, "")
    march = json.loads((tmp_path / "march.JSON").read_text())
    assert march["boilers"]["B1"]["heat_output_mwh"] == pytest.approx(168)
    [alarm] = march["alarms"]
    [raised] = alarms_between(site.store, 0, LATER)
    assert ("O2" in alarm["name"], alarm["times"]) == (True, 1)
    assert alarm["hours"] == pytest.approx((raised.end - raised.start) / 3.6e6)


def test_with_no_file_named_the_command_prints_a_summary(works, capsys):
    path = works(readings("2026-03-14", 24)).plant.path

    report_command(path, "day", "2026-03-14", language="ru", units="si")
    assert re.search(r"Выработка теплоты +МВт·ч +168,0", capsys.readouterr().out)
    report_command(path, "day", "2025-03-14")
    assert "The store runs from 2026-03-14 00:00 to 2026-03-15 00:00" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("when", "out", "said"),
    [("yesterday", "x.pdf", "WHEN"), ("2026-03", "x.doc", ".xlsx"), ("2026-03", "x.pdf", "import")],
)
def test_the_command_refuses_what_it_cannot_use(tmp_path, when, out, said):
    (tmp_path / "plant.toml").write_text(plant_text())

    with pytest.raises(InputError, match=said):
        report_command(tmp_path / "plant.toml", "day", when, tmp_path / out)
    assert [path.name for path in tmp_path.iterdir()] == ["plant.toml"]
