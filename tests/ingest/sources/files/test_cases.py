"""Small made-up inputs in the form of real files, from the file to the balance."""

import csv
import shutil

import pytest
from typer.testing import CliRunner

from boilerhouse.cli import app
from tests.support.needs import DATA


def run(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def balance(tmp_path, plant, *files):
    run("balance", plant, *files, "--out", tmp_path / "out.csv")
    return rows_of(tmp_path / "out.csv")


def heat(rows):
    return sum(float(row["heat_output_mw"]) for row in rows)


@pytest.mark.parametrize(
    ("case", "name", "count"),
    [("hour-ranges", "in.csv", 48), ("haystack-time", "in.csv", 16), ("scratch-below-log", "in.xlsx", 24)],
)
def test_every_row_has_a_balance(tmp_path, case, name, count):
    folder = DATA / "cases" / case
    assert [row["status"] for row in balance(tmp_path, folder / "plant.toml", folder / name)] == ["ok"] * count


def test_steady_hours_do_not_land_on_midnight(tmp_path):
    folder = DATA / "cases" / "hour-ranges"
    rows = balance(tmp_path, folder / "plant.toml", folder / "steady.csv")
    assert [row["status"] for row in rows] == ["ok"] * 48
    assert heat(rows) == pytest.approx(sum(float(row["Heat output (MW)"]) for row in rows_of(folder / "steady.csv")))


def test_one_file_for_each_boiler_through_the_store(tmp_path):
    folder = shutil.copytree(DATA / "cases" / "file-per-boiler", tmp_path / "plant")
    for name in ("east", "west"):
        run("import", folder / "plant.toml", folder / f"{name}.csv", "--replace")
    run("export", folder / "plant.toml", "--from", "2026-01-14", "--to", "2026-01-15", "--out", tmp_path / "kept.csv")
    direct = balance(tmp_path, folder / "plant.toml", folder / "east.csv", folder / "west.csv")
    for rows in (rows_of(tmp_path / "kept.csv"), direct):
        for name in ("east", "west"):
            written = sum(float(row["Heat output"]) for row in rows_of(folder / f"{name}.csv"))
            assert heat(row for row in rows if row["boiler"] == name) == pytest.approx(written, abs=0.01)


def test_init_finds_units_that_are_possible_as_a_whole(tmp_path):
    export = DATA / "cases" / "init-us-units" / "in.csv"
    run("init", tmp_path, "--from", export, "--timezone", "Europe/Moscow")
    rows = balance(tmp_path, tmp_path / "plant.toml", export)
    assert heat(rows) == pytest.approx(1076, abs=1)
    assert [float(row["efficiency"]) for row in rows] == pytest.approx([93] * 24, abs=0.7)
