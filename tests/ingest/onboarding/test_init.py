import csv
import tomllib
from pathlib import Path

import pytest

from boilerhouse.cli.init import init
from config.load import load_plant
from config.units import stated_unit
from engine.errors import InputError
from ingest.onboarding.headers import boiler_of, signal_of
from ingest.pipeline.importing import preview
from tests.ingest.sources.files.reading import INPUTS, save, save_workbook
from tests.support.needs import DATA, EXAMPLES, real_record
from tests.support.plants import command


def proposed(tmp_path, export, **options):
    """The plant file as written, after checking that it loads and reads the export that it came from."""
    exports = export if isinstance(export, list) else [export] if export else []
    init(tmp_path / "plant", exports, **options)
    plant = load_plant(tmp_path / "plant")
    if export and plant.channels:
        with preview(plant, exports) as readings:
            assert readings.missing == []
    return tomllib.loads((tmp_path / "plant" / "plant.toml").read_text(encoding="utf-8"))


def tags(boiler):
    return {name: signal["tag"] for name, signal in boiler["signals"].items() if "tag" in signal}


def hours(cells, separator=";"):
    """A day of rows; a cell may be a function of the hour."""
    rows = ([f"2026-01-14 {n:02}:00", *(cell(n) if callable(cell) else cell for cell in cells)] for n in range(24))
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("name", sorted(path.name for path in INPUTS.iterdir()))
def test_every_sample_gives_the_signals_of_the_example_plant(tmp_path, name):
    expected = tomllib.loads((DATA / "steam.toml").read_text())["boilers"]["B1"]
    plant = proposed(tmp_path, INPUTS / name)
    boiler = plant["boilers"]["B1"]
    assert tags(boiler) == tags(expected)
    assert (plant["plant"]["step"], boiler["kind"], boiler["rated_output"]) == ("1 h", "steam", "50 t/h")
    for signal, entry in boiler["signals"].items():
        unit = "bar" if signal == "steam_pressure" and "russian" not in name else expected["signals"][signal]["unit"]
        assert stated_unit(entry["unit"]).same_as(stated_unit(unit))


def test_the_campus_record(tmp_path):
    expected = tags(tomllib.loads((EXAMPLES / "campus.toml").read_text(encoding="utf-8"))["boilers"]["B2"])
    boiler = proposed(tmp_path, real_record("campus-boiler-2021.csv"))["boilers"]["B2"]
    assert boiler["kind"] == "hot_water"
    assert expected.items() <= tags(boiler).items()
    assert "fuel_flow" not in tags(boiler)  # its "Gas Flow Rate" is really the water's


def test_from_an_export_to_a_balance(tmp_path):
    made = command("init", tmp_path, "--from", INPUTS / "russian-excel-cp1251.csv", "--timezone", "Europe/Moscow")
    assert "Gas is metered in m3 at 20 degC" in made.stdout
    assert command("check", tmp_path / "plant.toml").returncode == 0
    command("balance", tmp_path / "plant.toml", INPUTS / "clean.csv", "--out", tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as got, (DATA / "steam-expected.csv").open() as expected:
        for row, known in zip(csv.DictReader(got), csv.DictReader(expected), strict=True):
            # The example plant also has air leakage and its own casing loss, which no export tells.
            assert float(row["efficiency"]) == pytest.approx(float(known["efficiency"]), abs=0.5)


@pytest.mark.parametrize(
    ("header", "unit", "signal"),
    [
        *(("Содержание кислорода в уходящих газах", "%", "o2"), ("О2", "", "o2"), ("СО", "мг/м3", "co")),
        *(("CO2", "%", "ro2"), ("Тух.г.", "", "flue_temp"), ("t уходящих газов", "", "flue_temp")),
        *(("StackTemp", "", "flue_temp"), ("Температура газов за котлом", "", "flue_temp"), ("Тхв", "", "air_temp")),
        *(("Тн.в.", "", "air_temp"), ("Температура горячего воздуха", "", "hot_air_temp"), ("Dпе", "", "steam_flow")),
        *(("Паропроизводительность", "т/ч", "steam_flow"), ("Нагрузка", "т/ч", "steam_flow")),
        *(("Рпп", "", "steam_pressure"), ("Давление в барабане", "", "drum_pressure"), ("Тпв", "", "feedwater_temp")),
        *(("Расход питательной воды", "", "feedwater_flow"), ("FW_TEMP", "", "feedwater_temp")),
        *(("Температура воды на входе", "", "water_in_temp"), ("Т прямой", "", "water_out_temp")),
        *(("Расход сетевой воды", "", "water_flow"), ("Теплопроизводительность", "Гкал/ч", "heat_output")),
        *(("Расход газа", "", "fuel_flow"), ("Вг", "", "fuel_flow"), ("Температура газа", "", "fuel_temp")),
        *(("Температура газов перед экономайзером", "", "economiser_gas_in_temp"), ("Давление газа", "", None)),
        *(("Давление воздуха", "", None), ("Расход воздуха", "", None), ("Уровень в барабане", "мм", None)),
        *(("O2 setpoint", "%", None), ("Задание температуры пара", "", None), ("КПД", "%", None), ("Load", "", None)),
        *(("Разрежение в топке", "Па", None), ("Steam valve", "%", None), ("Расход подпиточной воды", "", None)),
        *(("FT_02", "", None), ("Steam drum level", "", None), ("Steam enthalpy", "", None)),
        *(("Gas price", "", None), ("Water hardness", "", None), ("Калорийность газа", "", None)),
    ],
)
def test_headers(header, unit, signal):
    assert signal_of(header, stated_unit(unit)) == signal


@pytest.mark.parametrize(
    ("header", "boiler"),
    [
        *(("B1_O2", "B1"), ("Boiler 12 O2", "B12"), ("Котёл №3. Расход пара", "K3"), ("О2 котла 2", "K2")),
        *(("К-1 Тух", "K1"), ("ПТВМ-30 ст. №4 О2", "K4"), ("ВК2.Твх", "ВК2"), ("O2", None), ("Tank 2 temp", None)),
    ],
)
def test_boilers_in_headers(header, boiler):
    assert boiler_of(header) == boiler


def test_a_russian_export_of_three_boilers(tmp_path):
    text = (
        "Котельная Северная\n"
        "Время;Котёл №1;;;;;;;Котёл №2;;;;;;Котёл №3;;;;Общие\n"
        ";О2 слева;О2 справа;Тух;Расход пара;Давление пара;Тпв;Счётчик газа;"
        "О2;Тух;Расход воды;Твх;Твых;Расход газа;О2;Тух;Расход пара;Расход мазута;Тнар\n"
        ";%;%;°С;т/ч;ати;°С;м3;%;°С;м3/ч;°С;°С;тыс. м3/ч;%;°С;т/ч;т/ч;°С\n"
    )
    cells = ["3,1", "3,3", 150, "9,1", 12, 102, lambda n: 700 * n, 4, 130, 370, 70, 130, "2,9", 5, 180, 22, "1,6", -12]
    plant = proposed(tmp_path, save(tmp_path, (text + hours(cells)).encode("cp1251")))
    one, two, three = (plant["boilers"][f"K{n}"] for n in (1, 2, 3))
    assert tags(one)["o2"] == ["О2 слева", "О2 справа"]
    assert one["signals"]["steam_pressure"] == {"tag": "Давление пара", "unit": "ати"}
    assert one["signals"]["fuel_flow"] == {"tag": "Счётчик газа", "unit": "м3", "reference_temp": "20 degC"}
    assert (one["kind"], one["fuel"], one["rated_output"]) == ("steam", "gas", "10 t/h")
    assert (two["kind"], two["rated_output"]) == ("hot_water", "25 Gcal/h")  # 370 t/h × 60 K is 22.2 Gcal/h
    assert (tags(two)["o2"], tags(two)["water_out_temp"]) == ("Котёл №2 О2", "Твых")
    assert (three["fuel"], plant["fuels"]["oil"]["kind"]) == ("oil", "liquid")
    assert {tags(boiler)["air_temp"] for boiler in (one, two, three)} == {"Тнар"}
    assert plant["plant"]["language"] == "ru"


def test_american_units_are_told_by_the_values(tmp_path):
    text = "time,O2,Stack Temp,Air Temp,Steam Flow,Steam Pressure\n" + hours([3, 380, 75, 41000, 150], ",")
    signals = proposed(tmp_path, save(tmp_path, text))["boilers"]["B1"]["signals"]
    assert [signal["unit"] for signal in signals.values()] == ["%", "degF", "degF", "lb/h", "psi"]


def test_boilers_told_apart_by_a_label_a_sheet_or_a_first_word(tmp_path):
    text = "time;boiler;o2;flue_temp\n" + hours(["East", 3, 140]) + hours(["West", 5, 170])
    boilers = proposed(tmp_path / "a", save(tmp_path, text))["boilers"]
    assert boilers["West"]["signals"]["o2"]["where"] == {"boiler": "West"}

    sheets = {f"Котел {n}": [["time", "O2"], *(row.split(";") for row in hours([n]).split("\n"))] for n in (3, 5)}
    boilers = proposed(tmp_path / "b", save_workbook(tmp_path, sheets))["boilers"]
    assert boilers["K5"]["signals"]["o2"]["where"] == {"sheet": "Котел 5"}

    names = [f"{side}_{name}" for side in ("East", "West") for name in ("O2", "TFLUE", "STEAM")]
    boilers = proposed(tmp_path / "c", save(tmp_path, ";".join(["time", *names]) + "\n" + hours([3, 140, 9] * 2)))
    assert tags(boilers["boilers"]["West"])["steam_flow"] == "West_STEAM"


def test_headers_stay_text(tmp_path):
    odd = ['O2 "a\\b" }, x = 1 # \x7f', "note\n[source]\nurl = 1 \x1b[2J"]
    header = ";".join('"' + name.replace('"', '""') + '"' for name in ["time", *odd])
    plant = proposed(tmp_path, save(tmp_path, header + "\n" + hours([3, 1])))
    assert tags(plant["boilers"]["B1"]) == {"o2": odd[0]}
    assert set(plant) == {"plant", "fuels", "boilers"}


def test_what_the_loader_would_refuse_or_nobody_could_guess_is_listed_as_unused(tmp_path):
    plant = proposed(tmp_path, save(tmp_path, "time;Oil flow, L/h;XY1001\n" + hours([900, 5])))
    assert tags(plant["boilers"]["B1"]) == {}
    text = Path(tmp_path, "plant/plant.toml").read_text()
    assert '#   "Oil flow, L/h": 900 to 900. Not fuel_flow: The plant file would be refused' in text
    assert '#   "XY1001": 5 to 5\n' in text


def test_a_starter_is_never_overwritten(tmp_path):
    assert {"o2", "flue_temp", "steam_flow"} <= set(tags(proposed(tmp_path, None)["boilers"]["B1"]))
    before = Path(tmp_path, "plant/plant.toml").read_bytes()
    with pytest.raises(InputError, match="exists already"):
        init(tmp_path / "plant", [INPUTS / "clean.csv"])
    assert Path(tmp_path, "plant/plant.toml").read_bytes() == before


def test_options_settle_the_export_and_go_into_the_plant_file(tmp_path):
    export = save(tmp_path, "time,O2\n01/02/2026 08:00,3\n")
    with pytest.raises(InputError, match="give it as --date-order"):
        init(tmp_path / "plant", [export])
    with pytest.raises(InputError, match=r"--timezone: .*Europe/Moscow"):
        init(tmp_path / "plant", [export], timezone="Europe/Moskow")
    assert not (tmp_path / "plant").exists()
    assert proposed(tmp_path, export, date_order="mdy")["plant"]["date_order"] == "mdy"
