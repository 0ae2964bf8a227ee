"""Ranges of hours, building automation's exports, jottings around a log, and one file for each boiler."""

from datetime import datetime

import pytest

from config.channel import Channel
from tests.ingest.sources.files.reading import BAD, at, read, refusal, save, save_workbook

HOURS = {at(f"2026-01-14 {h:02}:00"): 3 + h / 100 for h in range(24)}


def twelve(h):
    return f"{h % 12 or 12}{'am' if h % 24 < 12 else 'pm'}"


RANGES = {
    "plain": lambda h: f"{h}-{h + 1}",
    "padded": lambda h: f"{h:02}-{(h + 1) % 24:02}",
    "from 24": lambda h: f"{h or 24}-{h + 1}",
    "dash": lambda h: f"{h} – {h + 1} ч",
    "words": lambda h: f"с {h} до {h + 1}",
    "clock": lambda h: f"{h:02}:00-{h + 1:02}:00",
    "to 59": lambda h: f"{h}:00 to {h}:59",
    "points": lambda h: f"{h}.00-{h + 1}.00",
    "hyphens": lambda h: f"{h:02}-00 - {h + 1:02}-00",
    "military": lambda h: f"{h:02}00-{h + 1:02}00",
    "am": lambda h: f"{twelve(h)}-{twelve(h + 1)}",
    "one am": lambda h: f"{h % 12 or 12}-{twelve(h + 1)}",
}
LAYOUTS = {
    "named": ("Date;Hour;O2", "14.01.2026;{range};{o2}"),
    "unnamed and apart": ("Дата;Смена;Период замера, ч;O2", "14.01.2026;{shift};{range};{o2}"),
    "one cell": ("Period;O2", "14.01.2026 {range};{o2}"),
    "date in the title": ("Log for 14.01.2026\nPeriod;O2", "{range};{o2}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("form", RANGES)
def test_a_range_of_hours_stands_at_its_start(tmp_path, form, layout):
    head, row = LAYOUTS[layout]
    shifts = ["0-8", "8-16", "16-24"]
    rows = [row.format(range=RANGES[form](h), o2=3 + h / 100, shift=shifts[h // 8]) for h in range(24)]
    assert read(save(tmp_path, "\n".join([head, *rows])))[0]["O2"] == HOURS


def test_hours_and_minutes_with_a_hyphen_are_no_range(tmp_path):
    text = "Date;Time;O2\n" + "".join(f"14.01.2026;{t};3\n" for t in ("8-00", "8-10", "8-20", "9-00", "9-10"))
    minutes = [(t - at("2026-01-14 08:00")) / 60_000 for t in read(save(tmp_path, text))[0]["O2"]]
    assert minutes == [0, 10, 20, 60, 70]


@pytest.mark.parametrize("o2", [lambda h: 3, lambda h: 3 + h / 1000])
def test_rows_that_collapse_onto_one_time_are_refused_however_well_they_agree(tmp_path, o2):
    text = "Date;Reading no;O2\n" + "".join(f"14.01.2026;#{h};{o2(h):.4f}\n" for h in range(24))
    told = refusal(save(tmp_path, text))
    assert "line 3: 23 of 24 rows would collapse" in told
    assert "No time of day was found" in told


@pytest.mark.parametrize(
    "zone",
    [
        *("06:00:00-06:00 Chicago", "07:00:00-05:00 New_York", "07:00:00-05:00 America/Port-au-Prince"),
        *("12:00:00Z UTC", "12:00:00Z London", "12:00:00Z[UTC]", "07:00:00-05:00 GMT+5"),
        "15:00:00 GMT+0300 (Moscow Standard Time)",
    ],
)
def test_a_zones_name_after_the_offset(tmp_path, zone):
    text = "ts,O2\n" + "".join(f"2026-01-{day}T{zone},3.5%\n" for day in (14, 15, 16))
    assert list(read(save(tmp_path, text), zone="Asia/Tokyo")[0]["O2"]) == [
        at(f"2026-01-{d} 12:00") for d in (14, 15, 16)
    ]


@pytest.mark.parametrize(("ending", "cure"), [("on the dot", "Give each row a time"), ("CST", "CST is not a name")])
def test_an_unreadable_time_is_refused_as_such(tmp_path, ending, cure):
    told = refusal(save(tmp_path, "Time,O2\n" + "".join(f"2026-01-14 0{h}:00 {ending},3\n" for h in range(6))))
    assert "line 2" in told
    assert "the time can't be read" in told
    assert cure in told


def insight(*points, dates="1/14/2026 00:00:00 - 1/14/2026 23:59:59"):
    legend = "".join(f'"Point_{n}:","{name}","","1 hour"\n' for n, name in enumerate(points, 1))
    head = ",".join(f'"Point_{n + 1}"' for n in range(len(points)))
    rows = "".join(f'"1/14/2026","{h:02}:00:00",{"70," * (len(points) - 1)}"{3 + h / 100}"\n' for h in range(24))
    return (
        f'"Key            Name:Suffix            Trend Definitions Used"\n{legend}"Time Interval:","1 Hours"\n'
        f'"Date Range:","{dates}"\n"Report Timings:","All Hours"\n""\n"<>Date","Time",{head}\n{rows}'
        '" ***** End of Report *****"\n'
    )


@pytest.mark.parametrize("dates", ["1/14/2026 00:00:00 - 1/14/2026 23:59:59", "Yesterday"])
@pytest.mark.parametrize("others", [1, 200])
def test_a_legend_names_the_columns(tmp_path, others, dates):
    path = save(tmp_path, insight(*(f"AHU{n}.SAT" for n in range(others)), "BLR1.O2", dates=dates))
    for tag in ("BLR1.O2", f"Point_{others + 1}"):
        assert read(path, [tag])[0][tag] == HOURS


def test_a_second_legend_that_moves_the_points_is_refused(tmp_path):
    path = save(tmp_path, insight("BLR1.SWT", "BLR1.O2") + insight("BLR1.O2", "BLR1.SWT"))
    assert "line 35: A second legend" in refusal(path, ["BLR1.O2"])


@pytest.mark.parametrize(
    ("head", "row", "marks"),
    [
        (
            "history:Plant/O2\n\nTimestamp,Trend Flags,Status,Value (%)",
            '14-Jan-26 {h}:00:00 AM EST,{{ }},"{mark}",{o2}',
            ["{ok}", "{down,stale}", "{alarm,unackedAlarm}", "{overridden}"],
        ),
        (
            "Date / Time,Name Path Reference,Object Name,Object Value,Reliability",
            "1/14/2026 {h}:00,Site:NAE-1/FC-1.B1.AI3,O2,{o2} %,{mark}",
            ["Reliable", "Unreliable", "No Fault Detected", "Open"],
        ),
        ("DateTime,Data Source,Value,Unit,Quality", "1/14/2026 {h}:00,O2,{o2},%,{mark}", ["Good", "Bad"] * 2),
        ("Time,Status,O2,Status,Flue", "1/14/2026 {h}:00,{mark},{o2},OK,130", ["OK", "Fault"] * 2),
        (
            "Time,O2,Status Flags",
            '1/14/2026 {h}:00,{o2},"{mark}"',
            ["{F,F,F,F}", "{F,T,F,F}", "{T,F,F,F}", "{F,F,F,T}"],
        ),
    ],
)
def test_flags_beside_the_value(tmp_path, head, row, marks):
    rows = [row.format(h=h, o2=h + 0.5, mark=mark) for h, mark in enumerate(marks, 1)]
    found = read(save(tmp_path, "\n".join([head, *rows]) + "\n"), zone="America/New_York")[0]["O2"]
    assert found == {at(f"2026-01-14 0{5 + h}:00"): value for h, value in enumerate([1.5, BAD, 3.5, BAD], 1)}


DAY = datetime(2025, 3, 1)
JOTTINGS = {
    "below": {(r, c): r * 1.5 for r in range(30, 45) for c in (7, 8)},
    "under the readings": {(r, c): "check" if c == 3 else r * 1.5 for r in range(31, 38) for c in (3, 4)},
    "right": {(r, c): "Total" if c == 7 else r * 1.5 for r in range(2, 12) for c in (7, 8)},
    "left": {(r, 1): r * 1.5 for r in range(1, 40)} | {(4, 0): "price"},
    "above": {(0, 3): "gas price", (0, 4): 45000, (1, 4): 7.5, (1, 5): DAY},
    "beside the header": {(4, 7): "tariff", (4, 8): 45000, (4, 0): DAY},
    "dates": {(6, 7): DAY, (6, 8): 12, (9, 1): DAY, (35, 7): DAY},
}


@pytest.mark.parametrize("daily", [False, True])
@pytest.mark.parametrize("side", JOTTINGS)
def test_jottings_around_a_log(tmp_path, side, daily):
    times = [f"2026-01-{n + 1:02}" if daily else f"2026-01-14 {n:02}:00" for n in range(24)]
    grid = [[None] * 9 for _ in range(45)]
    for number, row in enumerate([["Time", "O2", "Flue"], *([time, 3.5, 130] for time in times)]):
        grid[4 + number][3:6] = row
    for (row, column), cell in JOTTINGS[side].items():
        grid[row][column] = cell
    text = "".join(";".join("" if cell is None else str(cell) for cell in row) + "\n" for row in grid)
    path = save(tmp_path, text) if daily else save_workbook(tmp_path, {"Log": grid})
    assert read(path)[0]["O2"] == dict.fromkeys(map(at, times), 3.5)


def test_a_file_is_picked_by_its_name(tmp_path):
    names = {"East_Jan.csv": "14 08:00,3", "east_feb.csv": "15 08:00,4", "west.csv": "14 08:00,5"}
    paths = [save(tmp_path, f"Time,O2\n2026-01-{row}\n", name) for name, row in names.items()]
    east, west = (Channel("O2", where=(("file", pattern),)) for pattern in ("east*", "west"))
    found = read(paths, [east, west])[0]
    assert (list(found[east].values()), list(found[west].values())) == ([3, 4], [5])
    assert 'west.csv: No signal picks a file of this name; they pick "east*"' in refusal(paths, [east])
