import pytest

from tests.ingest.sources.files.reading import BAD, at, read, refusal, save, save_workbook


def table(tmp_path, rows, header="O2", name="export.csv"):
    lines = [f"2026-01-14 {n // 60:02}:{n % 60:02}\t{row}\n" for n, row in enumerate(rows)]
    return save(tmp_path, f"time\t{header}\n" + "".join(lines), name)


def values(path, tag="O2", **settings):
    return list(read(path, [tag], **settings)[0][tag].values())


@pytest.mark.parametrize(
    ("written", "number"),
    [
        *(("3.5", 3.5), ("3,5", 3.5), ("+3.5", 3.5), (" 3.5 ", 3.5), (".5", 0.5), ("3.", 3), ("3,5E+01", 35)),
        *(("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1\u00a0234", 1234), ("1'234.5", 1234.5)),
        *(("1,234,567", 1234567), ("1.234.567", 1234567), ("0,123", 0.123), ("1234,567", 1234.567), ("1.234", 1.234)),
        *(("−6.8", -6.8), ("(6.8)", -6.8), ("6.8-", -6.8), ("３.５", 3.5), ("'3.5", 3.5), ("-9999", -9999)),
        *(("3.5%", 3.5), ("136,5 °С", 136.5), ("39 кгс/см2", 39)),
        *((text, BAD) for text in ("Bad Input", "#N/A", "NaN", "inf", "1e999", "<0.5", "ca. 3", "0 (Bad)", "0x10")),
        *((text, BAD) for text in ("3.май", "1,23,4", "3 4", "3.5.1", "3²", "1_000", "12:30")),
    ],
)
def test_ways_to_write_a_number(tmp_path, written, number):
    assert values(table(tmp_path, [7, written, 7])) == [7, number, 7]


@pytest.mark.parametrize("written", ["", " ", "-", "—", "NULL"])
def test_a_blank_cell_is_no_reading(tmp_path, written):
    assert values(table(tmp_path, [7, written, 8])) == [7, 8]


def test_large_numbers_are_not_dates(tmp_path):
    assert values(table(tmp_path, [202601.5, 202602.5, 20260114, 46036.5])) == [202601.5, 202602.5, 20260114, 46036.5]


def test_a_comma_before_three_digits_is_asked_about(tmp_path):
    path = table(tmp_path, [987, "1,234"])
    assert 'line 3: In "1,234"' in refusal(path)
    assert "decimal" in refusal(path)
    assert values(path, decimal=".") == [987, 1234]
    assert values(path, decimal=",") == [987, 1.234]


def test_a_point_before_three_digits_among_whole_numbers_and_semicolons(tmp_path):
    path = save(tmp_path, "time;O2\n2026-01-14 08:00;987\n2026-01-14 09:00;1.234\n")
    assert "decimal" in refusal(path)
    assert values(path, decimal=",") == [987, 1234]


@pytest.mark.parametrize(
    ("rows", "number"),
    [
        (["1,234\t5", "3,5\t5"], 1.234),
        (["1,234\t5", "3.5\t5"], 1234),
        (["1,234\t5,5"], 1.234),
        (["1,234\t5.5"], 1234),
        (["1.234\t5,5"], 1234),
        (["1.234\t5,5", "3.5\t5"], 1.234),
        (["1,234\t5"] + ["1\t5"] * 1000 + ["3.5\t5"], 1234),
    ],
)
def test_the_column_and_then_the_file_settle_it(tmp_path, rows, number):
    assert values(table(tmp_path, rows, "O2\tCO"))[0] == number


def test_a_workbook_s_numbers_and_its_text_do_not_settle_each_other(tmp_path):
    cells = [1.234, "3,5", "2,345", 1e-7]
    rows = [["time", "O2"]] + [[f"2026-01-14 0{n}:00", cell] for n, cell in enumerate(cells)]
    assert values(save_workbook(tmp_path, {"Log": rows})) == [1.234, 3.5, 2.345, 1e-7]


def test_words_for_a_state(tmp_path):
    words = ["ON", "off", "TRUE", "false", "Вкл", "Выкл.", "в работе", "Резерв", 1, 0]
    assert values(table(tmp_path, words)) == [1, 0] * 5


def test_off_among_measurements_is_not_zero(tmp_path):
    found, told = read(table(tmp_path, [3.5, "OFF", "ON"]))
    assert list(found["O2"].values()) == [3.5, BAD, BAD]
    assert 'bad readings: 2; the first is "OFF" in line 3' in told


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        *(("Quality", "Good", "Bad"), ("Quality", "GOOD_NON_SPECIFIC", "Uncertain"), ("Status", "", "E")),
        *(("Quality", "192", "0"), ("Quality", "1", "0"), ("Quality", "100", "0"), ("Quality", "0", "2147483648")),
        *(("Validity", "1", "0"), ("Validity", "1", "2"), ("Status", "0", "-254"), ("Questionable", "False", "True")),
        *(("Качество", "Хорошее", "Плохое"), ("Достоверность", "да", "нет"), ("Статус", "Норма", "Обрыв")),
    ],
)
def test_quality_marks(tmp_path, heading, good, bad):
    rows = [f"O2\t{n}\t{mark}" for n, mark in enumerate([good, bad, good])]
    assert values(table(tmp_path, rows, f"tag\tvalue\t{heading}")) == [0, BAD, 2]


@pytest.mark.parametrize("second_row", ["\t\t\t-", "\tName\tNumber\tOPC code"])
def test_a_second_header_row_does_not_hide_the_quality(tmp_path, second_row):
    rows = "2026-01-14 08:00\tO2\t3\t1.92E+02\n2026-01-14 09:00\tO2\t0\t0\n"
    assert values(save(tmp_path, f"time\ttag\tvalue\tquality\n{second_row}\n{rows}")) == [3, BAD]


def test_a_mark_far_down_the_file_changes_what_zero_means(tmp_path):
    rows = ["O2\t5\t0\t" + "x" * 400] * 1000 + ["O2\t6\t192\t"]
    assert values(table(tmp_path, rows, "tag\tvalue\tquality\tnote")) == [BAD] * 1000 + [6]


def test_marks_of_unknown_meaning_are_asked_about(tmp_path):
    path = table(tmp_path, ["O2\t1\tA", "O2\t2\tB", "O2\t3\tA"], "tag\tvalue\tquality")
    assert '"a", "b"' in refusal(path)
    assert "good_quality" in refusal(path)
    assert values(path, good_quality=("a",)) == [1, BAD, 3]


@pytest.mark.parametrize("header", ["O2\tO2 Quality\tCO\tCO Quality", "O2\tStatus\tCO\tStatus", "O2\tO2_Q\tCO\tCO_Q"])
def test_quality_beside_each_column(tmp_path, header):
    path = table(tmp_path, ["1\tGood\t5\tBad", "2\tBad\t6\tGood"], header)
    assert (values(path), values(path, "CO")) == ([1, BAD], [BAD, 6])


def test_a_boiler_s_status_is_not_a_quality(tmp_path):
    assert values(table(tmp_path, ["3\t1", "4\t0", "5\t1"], "O2\tStatus")) == [3, 4, 5]


def test_duplicates(tmp_path):
    pairs = [(3, 3), ("Bad Input", 4), (100, 101), (3, 9), (3, -9999), ("Bad", "Bad")]
    rows = [f"2026-01-14 0{n}:00,{pair[half]}\n" for half in (0, 1) for n, pair in enumerate(pairs)]
    found, told = read(save(tmp_path, "time,O2\n" + "".join(rows)))
    assert list(found["O2"].values()) == [3, 4, 100.5, BAD, BAD, BAD]
    assert "counted once: 3" in told
    assert "taken at their middle: 1" in told
    assert 'disagree, taken as bad: 2; for one, "O2" is both 3 and 9 at 2026-01-14 03:00' in told


def test_two_boilers_under_one_tag_are_refused(tmp_path):
    paths = [table(tmp_path, [3, 3.1, 3.2], name="one.csv"), table(tmp_path, [5, 5.1, 5.2], name="two.csv")]
    assert "Most times of a tag have readings that disagree" in refusal(paths)


def test_files_add_tags_and_spans_and_may_overlap(tmp_path):
    later = save(tmp_path, "time,O2,CO\n2026-01-14 00:01,4,20\n2026-01-14 00:02,5,21\n", "later.csv")
    found, told = read([later, table(tmp_path, [3, 4])], ["O2", "CO"])
    start = at("2026-01-14")
    assert found["O2"] == {start: 3, start + 60_000: 4, start + 120_000: 5}
    assert found["CO"] == {start + 60_000: 20, start + 120_000: 21}
    assert "Between the files: Duplicate readings, counted once: 1" in told
