from datetime import date, datetime, time, timedelta

import pytest

from tests.ingest.sources.files.reading import at, read, refusal, save, save_workbook

EIGHT_PM = at("2026-01-14 20:00", "Europe/Moscow")
HOUR = 3_600_000


def column(tmp_path, times, header="time"):
    return save(tmp_path, f"{header};O2\n" + "".join(f"{t};{n}\n" for n, t in enumerate(times)))


def times_read(path, zone="UTC", **settings):
    """The time of each row, in the order of the rows."""
    readings = read(path, zone=zone, **settings)[0]["O2"]
    return sorted(readings, key=readings.get)


@pytest.mark.parametrize(
    "written",
    [
        *("2026-01-14 20:00", "2026-01-14T20:00:00", "2026/01/14 20:00:00.000", "2026.1.14 20:00:00,000"),
        *("2026-01-14T17:00:00Z", "2026-01-14T17:00:00.000000000Z", "2026-01-14 20:00:00+03", "2026-01-14 17:00 UTC"),
        *("2026-01-14T12:00:00-05:00", "2026-01-14 22:30:00 +0530", "2026-01-14 20:00:00 +0300 MSK"),
        *("2026-01-14T18:00+01:00[Europe/Berlin]", "2026-01-14 19:00 GMT+2", "14.01.2026 20:00 МСК"),
        *("14.01.2026 20:00", "14.01.26 20:00:00", "14/01/2026, 20:00", "14-01-2026  20:00", "20:00 14.01.2026"),
        *("1/14/2026 8:00 PM", "1/14/26 8:00:00 p.m.", "1/14/2026 8:00\u202fPM", "1/14/2026 8 PM"),
        *("14-Jan-26 20:00:00", "14 January 2026 20:00", "Jan 14, 2026 8:00pm", "14JAN2026 20:00", "2026-Jan-14 20:00"),
        *("Wed Jan 14 20:00:00 2026", "Wed, 14 Jan 2026 17:00:00 GMT", "14 января 2026 г. 20:00", "14.янв.26 20:00"),
        *("20260114200000", "202601142000", "20260114T170000Z", "14.01.2026 20.00", "2026-01-14_20-00-00"),
        *("1768410000", "1768410000.0", "1768410000000", "1768410000000000", "1768410000000000000"),
        *("46036.8333333333", "46036,83333", "46036.8333", " 2026-01-14 20:00 ", "'2026-01-14 20:00"),
    ],
)
def test_ways_to_write_a_time(tmp_path, written):
    assert times_read(column(tmp_path, [written]), "Europe/Moscow") == [EIGHT_PM]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *(("Дата;Время", f"14.01.2026;{c}") for c in ("20:00", "20.00", "20-00", "20", "0,833333", "2000", "200000")),
        ("Date;Time", "14.01.2026;20.00.00"),
        ("Date;Time", "14.01.2026;20:00-21:00"),
        ("Date;Time", "14.01.2026 0:00:00;30.12.1899 20:00:00"),
        ("Date;Time", "46036;20:00"),
        ("Date;Time", "20260114;8:00 PM"),
        ("Date;Time", "14.01.2026;14.01.2026 20:00"),
        ("Time;Date", "20:00;14.01.2026"),
        ("No;Date;Shift;Time", "1;14.01.2026;2;20:00"),
        ("Date;Hour;Minute", "2026-01-14;20;0"),
        ("Year;Month;Day;Hour", "2026;1;14;20"),
        ("Time (UTC)", "2026-01-14 17:00"),
        ("timestamp_utc", "2026-01-14 17:00"),
        ("Время, UTC+5", "2026-01-14 22:00"),
        ("Local time;Time UTC", "2026-01-14 20:00;2026-01-14 17:00"),
        ("Start time;End time", "2026-01-14 20:00;2026-01-14 21:00"),
        ("time;Run time", "2026-01-14 20:00;12:30"),
        ("time;Last calibration", "2026-01-14 20:00;2025-11-20"),
        ("", "2026-01-14 20:00"),
        ("when", "1768410000"),
        ("Date;Time;AM/PM", "1/14/2026;8:00;PM"),
        ("time;zone", "2026-01-14 12:00;-05:00"),
        ("time", "2026-01-14 12:00 EST"),
        ("time", "2026-01-14 12:00-05:00"),
        ("Период", "14.01.2026 20:00-21:00"),
        ("Period", "2026-01-14 20:00 - 2026-01-14 21:00"),
    ],
)
def test_ways_to_lay_a_time_over_columns(tmp_path, header, cells):
    assert times_read(column(tmp_path, [cells], header), "Europe/Moscow") == [EIGHT_PM]


def test_midnight_noon_and_fractions_of_a_second(tmp_path):
    written = ["1/14/2026 12:00 AM", "1/14/2026 12:00 PM", "1/14/2026 12:00:01.25", "1/14/2026 24:00", "1/16/2026"]
    expected = ["2026-01-14 00:00", "2026-01-14 12:00", "2026-01-14 12:00:01.250", "2026-01-15", "2026-01-16"]
    assert times_read(column(tmp_path, written)) == list(map(at, expected))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Date;Time", ["14.01.2026;23:00", ";0:00", ";1:00"]),
        ("Date;Time", ["14.01.2026;23:00", ";24:00", ";1:00"]),
        ("Date;Time", ["14.01.2026;23:00", '-"-;24:00', "15.01.2026;1:00"]),
        ("Time", ["14.01.2026 23:00", "00:00", "01:00"]),
        ("Log for 14.01.2026\nTime", ["23:00", "00:00", "01:00"]),
        ("Ведомость за 14 января 2026 г.\nСформирован 20.01.2026\n\nЧас", ["23", "24", "1"]),
    ],
)
def test_a_date_written_once_runs_past_midnight(tmp_path, header, rows):
    assert times_read(column(tmp_path, rows, header)) == [at("2026-01-14 23:00") + n * HOUR for n in range(3)]


def test_a_date_written_once_with_the_newest_row_first(tmp_path):
    path = column(tmp_path, ["15.01.2026;1:00", ";0:00", ";23:00"], "Date;Time")
    assert times_read(path) == [at("2026-01-15 01:00") - n * HOUR for n in range(3)]


@pytest.mark.parametrize(
    "text",
    [
        "Time;O2\n14.01.2026;\n8:00;0\n9:00;1\n20.01.2026;\n8:00;2\n",
        "Time;O2\nДата: 14.01.2026;\n8:00;0\n9:00;1\nДата: 20.01.2026;\n8:00;2\n",
        "Log for 14.01.2026\nTime;O2\n8:00;0\n9:00;1\nTotal;1\n\nLog for 20.01.2026\nTime;O2\n8:00;2\n",
    ],
)
def test_each_day_under_its_own_date(tmp_path, text):
    expected = ["2026-01-14 08:00", "2026-01-14 09:00", "2026-01-20 08:00"]
    assert times_read(save(tmp_path, text)) == list(map(at, expected))


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ([";8:00", "14.01.2026;9:00"], 2),
        (["14.01.2026;8:00", "32.01.2026;9:00", ";10:00"], 4),
        (["14.01.2026;8:00", ";12:00", ";17:00", ";8:00"], 5),
    ],
)
def test_a_row_whose_day_is_not_known_is_refused(tmp_path, rows, line):
    assert f"line {line}:" in refusal(column(tmp_path, rows, "Date;Time"))


def test_a_lost_date_among_dated_rows_is_not_borrowed(tmp_path):
    rows = [f"{day}.01.2026;8:00" for day in range(13, 30)]
    found, told = read(column(tmp_path, [*rows[:5], ";9:00", *rows[5:]], "Date;Time"))
    assert len(found["O2"]) == len(rows)
    assert "the first is line 7" in told


def test_a_shift_that_keeps_its_date_past_midnight_is_pointed_out(tmp_path):
    _, told = read(column(tmp_path, ["14.01.2026 22:00", "14.01.2026 23:00", "14.01.2026 00:00"]))
    assert "At line 4 the time goes back" in told


def test_day_or_month_first_is_asked_for(tmp_path):
    path = column(tmp_path, ["01/02/2026 08:00", "01/03/2026 08:00"])
    assert 'line 2: The date "01/02/2026" is ambiguous' in refusal(path)
    assert "date_order" in refusal(path)
    assert times_read(path, date_order="dmy") == [at("2026-02-01 08:00"), at("2026-03-01 08:00")]
    assert times_read(path, date_order="mdy") == [at("2026-01-02 08:00"), at("2026-01-03 08:00")]


def test_one_date_far_down_the_file_settles_the_order(tmp_path):
    times = [datetime(2026, 1, 1) + timedelta(minutes=n) for n in range(18_000)]
    path = column(tmp_path, [f"{t:%m/%d/%Y %H:%M}" for t in times])
    assert times_read(path) == [at(t.isoformat()) for t in times]


def test_dates_with_points_have_the_day_first(tmp_path):
    assert times_read(column(tmp_path, ["01.02.2026 08:00"])) == [at("2026-02-01 08:00")]


def test_a_short_year_may_come_first(tmp_path):
    path = column(tmp_path, ["26-01-14 23:00", "26-01-15 00:00"])
    assert times_read(path) == [at("2026-01-14 23:00"), at("2026-01-15 00:00")]


def test_dates_that_contradict_each_other_or_the_setting(tmp_path):
    assert "line 3" in refusal(column(tmp_path, ["14/01/2026 08:00", "01/15/2026 08:00"]))
    assert 'does not fit date_order = "mdy"' in refusal(column(tmp_path, ["14/01/2026 08:00"]), date_order="mdy")


def test_dates_that_a_spreadsheet_half_converted(tmp_path):
    rows = [["time", "O2"], [datetime(2026, 11, 1, 8), 1], [datetime(2026, 12, 1, 8), 2], ["13/01/2026 08:00", 3]]
    assert "swapped day and month" in refusal(save_workbook(tmp_path, {"Log": rows}))


def test_a_workbook_s_own_kinds_of_time(tmp_path):
    rows = [["Date", "Time", "O2"], [date(2026, 1, 14), time(22, 59, 59, 997000), 0]]
    rows += [[None, timedelta(hours=24), 1], [None, timedelta(hours=25), 2], [None, "2:00", 3], [None, 0.125, 4]]
    assert times_read(save_workbook(tmp_path, {"Log": rows})) == [at("2026-01-14 23:00") + n * HOUR for n in range(5)]


def test_an_epoch_that_a_spreadsheet_cut_short_is_refused(tmp_path):
    assert "1.76841E+12" in refusal(column(tmp_path, ["1.76841E+12"] * 5))


AUTUMN = [f"2026-10-25 {clock}" for clock in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")]
AUTUMN_UTC = [at("2026-10-24 23:30") + n * HOUR // 2 for n in range(6)]


def test_row_order_settles_the_repeated_hour(tmp_path):
    assert times_read(column(tmp_path, AUTUMN), "Europe/Berlin") == AUTUMN_UTC
    assert times_read(column(tmp_path, AUTUMN[::-1]), "Europe/Berlin") == AUTUMN_UTC[::-1]
    assert times_read(column(tmp_path, AUTUMN[1::2][:1] * 2 + AUTUMN[-1:]), "Europe/Berlin") == AUTUMN_UTC[1::2]
    once = ["25.10.2026;1:30"] + [";" + text[-5:] for text in AUTUMN[1:]]
    assert times_read(column(tmp_path, once, "Date;Time"), "Europe/Berlin") == AUTUMN_UTC


@pytest.mark.parametrize("by_tag", [False, True])
@pytest.mark.parametrize("every", [1, 2])
def test_row_order_settles_the_repeated_hour_in_a_long_table(tmp_path, by_tag, every):
    rows = [(tag, n) for n in range(every - 1, 6, every) for tag in ("O2", "CO", "other")]
    lines = [f"{AUTUMN[n]},{tag},{n}\n" for tag, n in (sorted(rows) if by_tag else rows)]
    found, _ = read(save(tmp_path, "time,tag,value\n" + "".join(lines)), ["O2", "CO"], "Europe/Berlin")
    assert found["O2"] == found["CO"] == {AUTUMN_UTC[n]: n for n in range(every - 1, 6, every)}


def test_a_repeated_hour_that_order_cannot_settle(tmp_path):
    path = column(tmp_path, ["2026-10-25 01:00", "2026-10-25 02:00", "2026-10-25 03:00"])
    assert "line 3: The time 2026-10-25 02:00 is ambiguous" in refusal(path, zone="Europe/Berlin")
    assert times_read(path, "Europe/Berlin", repeated_hour="first")[1] == at("2026-10-25 00:00")
    assert times_read(path, "Europe/Berlin", repeated_hour="second")[1] == at("2026-10-25 01:00")
    for order in (sorted(AUTUMN), [AUTUMN[n] for n in (5, 1, 2, 0, 3, 4, 5, 0, 5)]):
        assert "repeated_hour" in refusal(column(tmp_path, order), zone="Europe/Berlin")


def test_the_skipped_hour_matters_only_if_it_has_readings(tmp_path):
    text = "time,O2\n2026-03-29 01:00,0\n2026-03-29 02:00,{}\n2026-03-29 03:00,1\n"
    assert '"Etc/GMT-1"' in refusal(save(tmp_path, text.format(5)), zone="Europe/Berlin")
    assert times_read(save(tmp_path, text.format("")), "Europe/Berlin") == [at("2026-03-29"), at("2026-03-29 01:00")]


@pytest.mark.parametrize("year", ["2062", "2025", "2016", "0226", "20266", "9999", "1970"])
@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_mistyped_year_is_skipped_and_reported(tmp_path, year, row):
    times = [f"{year if n == row else 2026}-01-14 0{n}:00" for n in range(5)]
    found, told = read(column(tmp_path, times))
    assert list(found["O2"].values()) == [n for n in range(5) if n != row]
    assert f'line {row + 2}: "{year}-01-14' in told


def test_a_mistyped_year_inside_the_span_of_the_file(tmp_path):
    days = [(date(2024, 1, 1) + timedelta(n)).isoformat() for n in range(800)]
    days[400] = days[400].replace("2025", "2024")
    found, told = read(column(tmp_path, [f"{day} 08:00" for day in days]))
    assert len(found["O2"]) == 799
    assert "mistyped); the first is line 402" in told


def test_two_spans_far_apart_are_both_kept_and_pointed_out(tmp_path):
    found, told = read(column(tmp_path, [f"{year}-01-14 0{n}:00" for year in (2024, 2026) for n in range(5)]))
    assert len(found["O2"]) == 10
    assert "(line 7): check that the year is right" in told


def test_the_limit_on_the_span(tmp_path):
    times = [f"{year}-01-14 0{n}:00" for year in (2026, 2062) for n in range(5)]
    assert "the limit is 30 years" in refusal(column(tmp_path, times))
