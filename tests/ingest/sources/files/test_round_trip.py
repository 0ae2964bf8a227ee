"""Random tables, written in random forms, give the same readings back."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from config.channel import Channel
from ingest.sources.files import ReadOptions, read_files
from ingest.sources.files.sheets import text
from tests.ingest.sources.files.reading import BAD, read, save, save_workbook

TAGS = ["B1_O2", "Расход пара", "flue temp (°C)", "FT-101.PV", 'pipe 6", east']
EXCEL_ZERO = datetime(1899, 12, 30)
TIME_FORMS = {
    "iso": lambda t: [f"{t:%Y-%m-%d %H:%M:%S}"],
    "offset": lambda t: [t.isoformat()],
    "epoch": lambda t: [str(int(t.timestamp()))],
    "serial": lambda t: [f"{(t.replace(tzinfo=None) - EXCEL_ZERO) / timedelta(days=1):.8f}"],
    "month name": lambda t: [f"{t:%d-%b-%y %H:%M:%S}"],
    "mdy": lambda t: [f"{t.month}/{t.day}/{t.year} {t:%I:%M:%S %p}"],
    "dmy apart": lambda t: [f"{t:%d/%m/%Y}", f"{t.hour}:{t:%M:%S}"],
}
NUMBER_FORMS = [(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", "\u00a0")]


def random_table(chance):
    """Rows in time order, which often cross a change of the clocks, with blank and bad cells."""
    start = chance.choice([datetime(2026, 3, 29), datetime(2026, 10, 25), datetime(2024, 2, 29), datetime(2026, 1, 1)])
    step = timedelta(seconds=chance.choice([600, 610, 1800, 3600]))
    start = start.replace(tzinfo=UTC) - timedelta(hours=3)
    times = [start + n * step for n in range(chance.randint(40, 70))]
    digits = chance.randint(0, 4)

    def cell():
        number = round(chance.uniform(-1, 9) * 10 ** chance.randint(0, 6), digits)
        return chance.choice([None, BAD, *[number] * 10])

    return times, {tag: [cell() for _ in times] for tag in chance.sample(TAGS, chance.randint(1, 4))}, digits


def lay_out(layout, heading, stamps, columns):
    if layout == "wide":
        return [*heading, *columns], [[*stamp, *cells] for stamp, *cells in zip(stamps, *columns.values(), strict=True)]
    if layout == "side by side":
        rows = [[c for cells in columns.values() for c in (*stamp, cells[n], "")] for n, stamp in enumerate(stamps)]
        return [name for tag in columns for name in (*heading, tag, "")], rows
    rows = [[tag, *stamp, cells[n]] for n, stamp in enumerate(stamps) for tag, cells in columns.items()]
    return ["Tag", *heading, "Value"], sorted(rows, key=lambda row: row[0]) if layout == "long by tag" else rows


def round_trip(folder, chance):
    times, table, digits = random_table(chance)
    order = chance.choice(["rising", "falling", "shuffled"])
    form = chance.choice(list(TIME_FORMS))
    summer_time = order != "shuffled" or form in ("offset", "epoch")
    zone = "Europe/Berlin" if summer_time and chance.random() < 0.6 else "Asia/Kolkata"
    decimal, thousands = chance.choice(NUMBER_FORMS)

    def written(value):
        if value in (None, BAD):
            return value and "Bad Input"
        return f"{value:,.{digits}f}".translate({ord(","): thousands, ord("."): decimal})

    stamps = [TIME_FORMS[form](t.astimezone(ZoneInfo(zone))) for t in times]
    heading = ["Date", "Time"] if len(stamps[0]) == 2 else [chance.choice(["Timestamp", "Дата и время"])]
    layout = chance.choice(["wide", "side by side", "long", "long by tag"])
    header, rows = lay_out(layout, heading, stamps, {tag: list(map(written, cells)) for tag, cells in table.items()})
    if order == "shuffled":
        rows += chance.sample(rows, 3)
        chance.shuffle(rows)
    rows = rows[::-1] if order == "falling" else rows
    rows.insert(chance.randrange(len(rows)), chance.choice([[], header]))
    rows = [*chance.choice([[], [["Boiler log"], []]]), [chance.choice([n, f" {n.upper()} "]) for n in header], *rows]

    if chance.random() < 0.08:
        path = save_workbook(folder, {"Log": rows})
    else:
        out = io.StringIO()
        quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        ending = chance.choice(["\n", "\r\n", "\r"])
        csv.writer(out, delimiter=chance.choice(",;\t|"), quoting=quoting, lineterminator=ending).writerows(rows)
        path = save(folder, out.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251"])))
    found, _ = read(path, list(table), zone, decimal=decimal, date_order="mdy" if form == "mdy" else "dmy")
    assert found == {
        tag: {t.timestamp() * 1000: cell for t, cell in zip(times, cells, strict=True) if cell is not None}
        for tag, cells in table.items()
    }


@settings(max_examples=70)
@given(seed=st.integers(0, 2**32), chunk=st.sampled_from([512, 2**22]))
def test_random_tables_in_random_forms(tmp_path, monkeypatch, seed, chunk):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk)
    round_trip(tmp_path, random.Random(seed))


def test_any_window_of_a_large_shuffled_file(tmp_path):
    chance = np.random.default_rng(1)
    seconds = 1_768_000_000 + np.cumsum(chance.integers(1, 100, 300_000))
    rows = chance.permutation(np.append(seconds, seconds[:1000]))
    path = save(tmp_path, "time,O2\n" + "".join(f"{s},{s % 977}\n" for s in rows.tolist()))
    o2, shares = Channel("O2"), []
    with read_files([path], [o2, Channel("CO")], ReadOptions(ZoneInfo("UTC")), shares.append) as readings:
        assert readings.span == (seconds[0] * 1000, seconds[-1] * 1000)
        assert (readings.found, readings.missing) == ([o2], [Channel("CO")])
        assert readings.next_reading([o2], seconds[-1] * 1000 + 1) is None
        for start, end in [(0, 2**33), *np.sort(chance.choice(seconds, (20, 2))) + chance.integers(0, 2, (20, 2))]:
            inside = seconds[(seconds >= start) & (seconds < end)]
            times, values = readings.read([o2], start * 1000, end * 1000)[o2]
            assert np.array_equal(times, inside * 1000)
            assert np.array_equal(values, inside % 977)
            assert readings.next_reading([o2], start * 1000) == inside[0] * 1000
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] == 1
