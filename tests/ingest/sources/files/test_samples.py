import csv
from datetime import datetime

import pytest

from tests.ingest.sources.files.reading import BAD, INPUTS, at, clean_day, read, refusal
from tests.support.needs import real_record

MARKED_BAD = {"historian-side-by-side.csv": "2026-01-15 07:30", "scada-long-with-validity.csv": "2026-01-14 12:20"}


@pytest.mark.parametrize("name", sorted(path.name for path in INPUTS.iterdir()))
def test_every_form_of_the_day_gives_the_readings_of_the_clean_one(name):
    expected = clean_day()
    if name in MARKED_BAD:
        expected["B1_O2"][at(MARKED_BAD[name], "Europe/Moscow")] = BAD
    assert read(INPUTS / name, list(expected), "Europe/Moscow")[0] == expected


def test_the_summary_accounts_for_every_row():
    _, told = read(INPUTS / "russian-excel-cp1251.csv", ["B1_O2"], "Europe/Moscow")
    assert "rows read: 24, skipped: 2" in told
    assert "1 (blank)" in told
    assert '1 (totals or averages); the first is line 30: "Среднее' in told
    assert "cp1251" in told


def test_the_campus_record():
    path = real_record("campus-boiler-2021.csv")
    tag = "Campus Energy Centre Boiler B-2 Exhaust Temp (°C)"
    with path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row[tag]]
    expected = {datetime.fromisoformat(row["Timestamp"]).timestamp() * 1000: float(row[tag]) for row in rows}
    assert read(path, [tag], "America/Vancouver")[0] == {tag: expected}


def test_the_coal_record():
    path = real_record("coal-unit.csv")
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    times = [at(datetime.strptime(row[""], "%m/%d/%Y %H:%M").isoformat(), "Etc/GMT+7") for row in rows]
    expected = {tag: {t: float(row[tag]) for t, row in zip(times, rows, strict=True)} for tag in ("DGS3", "S831")}
    assert read(path, list(expected), "Etc/GMT+7")[0] == expected


def test_the_coal_record_in_a_zone_with_summer_time_explains_the_skipped_hour():
    told = refusal(real_record("coal-unit.csv"), ["DGS3"], "America/Denver")
    assert "line 1644" in told
    assert "2020-03-08 02:00 does not exist in America/Denver" in told
    assert 'timezone = "Etc/GMT+7"' in told
