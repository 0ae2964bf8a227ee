"""The engine, `balance`, `import` and `--help`."""

import compileall
import os
import shutil
import subprocess
import sys
import time
from functools import cache
from importlib import resources
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from iapws import IAPWS97
from pyarrow import csv

from benchmarks.common import Row, timed
from config.load import load_plant
from engine.balance.solve import heat_balance
from engine.constants import KELVIN
from engine.series import DAY
from tests.support.simulator import Simulator

_NINE = (
    "o2",
    "co",
    "flue_temp",
    "air_temp",
    "steam_flow",
    "steam_pressure",
    "steam_temp",
    "feedwater_temp",
    "fuel_flow",
)
_START = 1_420_070_400_000  # 2015
_PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1]).to_csv(sys.argv[2], index=False)"
# Linux counts a parent's memory into its child's peak, so each run is started from a small process.
_WATCHER = """import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_maxrss, usage.ru_utime + usage.ru_stime)
sys.exit(status != 0)"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    cpu: float


def _run(*arguments: object) -> Run:
    started = time.perf_counter()
    argv = [sys.executable, "-S", "-c", _WATCHER, sys.executable, *map(str, arguments)]
    peak, cpu = map(float, subprocess.run(argv, check=True, stdout=subprocess.PIPE).stdout.split())
    return Run(time.perf_counter() - started, peak / (1e6 if sys.platform == "darwin" else 1e3), cpu)


@cache
def _write_plant(folder: Path, boilers: int, years: int) -> tuple[Path, Path]:
    """Copies of the demo's plain gas boiler with nine signals, and a simulated export of their minutes."""
    head, *tables = resources.files("config").joinpath("demo.toml").read_text(encoding="utf-8").split("\n[boilers.B")
    table = "".join(f"\n[boilers.B{part}" for part in tables if part.startswith("3"))
    table = table.replace('["B3_O2_LEFT", "B3_O2_RIGHT"]', '"B3_O2"')
    folder = folder / f"files-{boilers}-{years}"
    folder.mkdir()
    plant_file, export = folder / "plant.toml", folder / "export.csv"
    copies = "".join(table.replace("B3", f"K{number}") for number in range(boilers))
    plant_file.write_text(
        head.replace('"30 s"', '"1 min"').replace("Europe/Riga", "Etc/GMT-3") + copies, encoding="utf-8"
    )
    plant = load_plant(plant_file)
    schema = pa.schema([("time", pa.timestamp("s")), *((channel.tag, pa.float64()) for channel in plant.channels)])
    with csv.CSVWriter(export, schema) as writer:
        for start in range(_START, _START + years * 365 * DAY, 73 * DAY):
            read = Simulator(plant).read(plant.channels, start, start + 73 * DAY)
            columns = [read[plant.channels[0]].times // 1000, *(read[one].values for one in plant.channels)]
            writer.write_table(pa.table(columns, schema=schema))
    return plant_file, export


def _engine(plant_file: Path) -> Row:
    plant = load_plant(plant_file)
    setup = plant.boilers["K0"]
    truth = Simulator(plant).truth("K0", _START + 60_000 * np.arange(200_000))
    signals = {name: truth[name].to_numpy() for name in _NINE}
    ours = min(timed(lambda: heat_balance(setup.model, setup.fuel, signals)) for _ in range(3)) / len(truth)
    states = truth[["steam_pressure", "steam_temp", "feedwater_temp"]].head(1000).to_numpy().tolist()

    def loop() -> list[tuple[float, float, float]]:
        return [(IAPWS97(P=p, T=t + KELVIN).h, IAPWS97(P=p, T=w + KELVIN).h, IAPWS97(P=p, x=0).h) for p, t, w in states]

    plain = min(timed(loop) for _ in range(3)) / len(states)
    measured = f"{plain / ours:,.0f} times ({ours * 1e6:.2f} µs against {plain * 1e6:.0f} µs)"
    return Row(
        "The engine's balance per sample, against an iapws loop", "300 times faster", measured, plain >= 300 * ours
    )


def _growth(work: str, large: Run, small: Run) -> Row:
    time_ratio, memory_ratio = large.seconds / small.seconds, large.megabytes / small.megabytes
    measured = f"{time_ratio:.1f} times the time, {memory_ratio:.2f} times the memory"
    return Row(work, "12 times the time, twice the memory", measured, time_ratio <= 12 and memory_ratio <= 2)


def _against(ours: Run, other: Run) -> str:
    ratio = f"{ours.seconds / other.seconds:.2f} times ({ours.seconds:.2f} s against {other.seconds:.2f} s"
    return f"{ratio}; {ours.cpu / other.cpu:.2f} times the CPU)"


def _balance(plant_file: Path, export: Path) -> Run:
    return _run("-m", "boilerhouse", "balance", plant_file, export, "--out", export.with_name("out.csv"))


@cache
def _both(plant_file: Path, export: Path, tries: int = 1) -> tuple[Run, Run]:
    balances, imports = [], []
    for _ in range(tries):
        balances.append(_balance(plant_file, export))
        imports.append(_run("-m", "boilerhouse", "import", plant_file, export))
        shutil.rmtree(load_plant(plant_file).data_dir)
    return min(balances), min(imports)


def day(folder: Path) -> list[Row]:
    """Best of five each, in turns. Both run from bytecode, which pip writes for whatever it installs."""
    for package in ("boilerhouse", "ingest", "config", "engine"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    plant_file, export = _write_plant(folder, 1, 1)
    with export.open(encoding="utf-8") as rows:
        (short := export.with_name("day.csv")).write_text("".join(islice(rows, 1441)), encoding="utf-8")
    runs = [(_balance(plant_file, short), _run("-c", "import pandas")) for _ in range(5)]
    ours, pandas = map(min, zip(*runs, strict=True))
    work = "`balance` of a day, against importing pandas"
    return [Row(work, "under twice the time", _against(ours, pandas), ours.seconds < 2 * pandas.seconds)]


def year(folder: Path) -> list[Row]:
    plant_file, export = _write_plant(folder, 1, 1)
    pandas = min(_run("-c", _PANDAS, export, folder / "out.csv") for _ in range(2))
    balance, imported = _both(plant_file, export, 2)
    return [
        _engine(plant_file),
        Row(
            "`balance` of a boiler-year, against pandas reading and writing the file",
            "0.8 of the time, under 1 GB",
            f"{_against(balance, pandas)}, {balance.megabytes:.0f} MB",
            balance.seconds <= 0.8 * pandas.seconds and balance.megabytes < 1000,
        ),
        Row(
            "`import` of that year, against `balance`",
            "within twice the time",
            _against(imported, balance),
            imported.seconds <= 2 * balance.seconds,
        ),
    ]


def tenfold(folder: Path) -> list[Row]:
    rows = []
    for label, boilers, years in () if os.environ.get("BENCH_QUICK") else (("years", 1, 10), ("boilers", 10, 1)):
        balance, imported = _both(*_write_plant(folder, 1, 1), 2)
        large = _both(*_write_plant(folder, boilers, years))
        rows += [
            _growth(f"`balance` of ten {label}", large[0], balance),
            _growth(f"`import` of ten {label}", large[1], imported),
        ]
    return rows


def usage(_: Path) -> list[Row]:
    argv = [sys.executable, "-m", "boilerhouse", "--help"]
    seconds = min(timed(lambda: subprocess.run(argv, check=True, stdout=subprocess.DEVNULL)) for _ in range(5))
    return [Row("`--help`", "under 0.3 s", f"{seconds:.2f} s", seconds < 0.3)]
