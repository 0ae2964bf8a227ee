import pytest

from config.channel import Channel
from engine.errors import InputError
from engine.messages import msg
from tests.ingest.sources.files.reading import at, read, refusal, save, save_workbook
from tests.support.plants import plant_of

EXPECTED = {
    "O2": {at("2026-01-14 08:00"): 3.5, at("2026-01-14 09:00"): 4.5},
    "CO": {at("2026-01-14 08:00"): 20, at("2026-01-14 09:00"): 30},
}
ROWS = "T8,3.5,20\nT9,4.5,30\n"
LAYOUTS = {
    "titles and details": "Report\nFrom:,T8,To:,T9\nTag:,O2\nExported,T9\n\ntime,O2,CO\n" + ROWS,
    "details right above": "Site:,North\nDate:,14.01.2026\ntime,O2,CO\n" + ROWS,
    "details as a table": "Date,Operator,Boiler\n14.01.2026,Shift A,1\n\ntime,O2,CO\n" + ROWS,
    "groups, units and column numbers": ",Flue gas,\ntime,O2,CO\n,%,ppm\n1,2,3\n" + ROWS,
    "descriptions under the tags": "time,O2,CO\n,Oxygen in flue gas,Carbon monoxide\n\n" + ROWS,
    "units in the names": 'time,"O2, %",CO [ppm]\n' + ROWS,
    "case, spaces and Cyrillic letters": " TIME , о2 ,СО \n" + ROWS,
    "wide details above a long table": "Site,Area,Unit,Shift,Operator,Version\n\ntime,tag,value\nT8,O2,3.5\nT8,CO,20\n"
    "T9,O2,4.5\nT9,CO,30\n",
    "the date again among the readings": "time,O2,date,CO\nT8,3.5,2026-01-14,20\nT9,4.5,2026-01-14,30\n",
    "names of operators": "name,shift,time,O2,CO\nA,1,T8,3.5,20\nB,1,T9,4.5,30\n",
    "the boiler's status": "time,O2,CO,Status\nT8,3.5,20,Running\nT9,4.5,30,Fault\n",
    "a zone in the title": "Time zone: UTC-2\ntime,O2,CO\n2026-01-14 06:00,3.5,20\n2026-01-14 07:00,4.5,30\n",
    "another table with doubtful dates": "time,O2,CO\n" + ROWS + "\nDate,Event\n01/02/2026,start\n" + ",5\n" * 9,
    "a heading after one row": "tag,time,value\nO2,T8,3.5 %\ntag,time,value\nO2,T9,4.5\nCO,T8,20\nCO,T9,30\n",
    "wanted tags after a blank row": "tag,time,value\nx,T8,1\n\nO2,T8,3.5\ntag,time,value\n"
    "O2,T9,4.5\nCO,T8,20\nCO,T9,30\n",
    "units after a space": "time,O2 %,CO ppm\n" + ROWS,
    "a title for each tag": "O2\nTime,Value\nT8,3.5\nT9,4.5\n\nNOx\nTime,Value\nT8,1\n\nCO\nTime,Value\nT8,20\nT9,30\n",
    "long, each tag written once": "tag,time,value\nO2,T8,3.5\n,T9,4.5\nCO,T8,20\n,T9,30\n",
    "a trend's export": "O2 Time,O2 ValueY,CO Time,CO ValueY\nT8,3.5,T8,20\nT9,4.5,T9,30\n",
    "a shifted row under a trailing separator": "time,O2,CO,\nT8,3.5,20,\nT8,3,5,20,\nT9,4.5,30,\n",
    "two columns of quality": "time,tag,value,Quality,OPCQuality\nT8,O2,3.5,0,192\nT8,O2,0,1,0\nT9,O2,4.5,0,192\n"
    "T8,CO,20,0,192\nT9,CO,30,0,192\n",
    "a commented header": "# made by the logger\n# time,O2,CO\n" + ROWS,
    "a hint for Excel": "sep=,\ntime,O2,CO\n" + ROWS,
    "a line break in a name": 'time,"O2\n(%)",CO\n' + ROWS,
    "notes with commas and line breaks": 'time,O2,CO,note\nT8,3.5,20,"soot, then\nT9,7,7"\nT9,4.5,30,6" pipe\n',
    "a note past the last column": "time,O2,CO\nT8,3.5,20,soot blowing\nT9,4.5,30\n",
    "a note between rows": "time,O2,CO\nT8,3.5,20\nO2,calibrated\nT9,4.5,30\n",
    "a heading on each page": "time,O2,CO\nT8,3.5,20\nPage 2\ntime,O2,CO\nT9,4.5,30\n",
    "two exports end to end": "time,O2,CO\nT8,3.5,20\n\ufeffCO,x,time,O2\n30,1,T9,4.5\n",
    "one table for each tag": "time,O2\nT8,3.5\nT9,4.5\n\ntime,CO\nT8,20\nT9,30\n",
    "statistics at the foot": "time,O2,CO\n" + ROWS + "\nTag,Min,Max\nO2,3.5,4.5\n",
    "totals with a date": "time,O2,CO,\nT8,3.5,20,\nT9,4.5,30,\n2026-01-14,4,25,Average\n",
    "the time last": "CO,O2,time\n20,3.5,T8\n30,4.5,T9\n",
    "a counter that looks like a time": "meter,time,O2,CO\n46000,T8,3.5,20\n46001,T9,4.5,30\n",
    "a column twice": "time,O2,CO,O2\nT8,3.5,20,3.5\nT9,4.5,30,4.5\n",
    "spaces before quotes": '"time", "O2", "CO"\n"T8", "3,5", "20"\n"T9", "4,5", "30"\n',
    "bars": "| time | O2 | CO |\n|---|---|---|\n| T8 | 3.5 | 20 |\n| T9 | 4.5 | 30 |\n",
    "lined up by spaces": "time              O2   CO\nT8  3.5  20\nT9  4.5  30\n",
    "single spaces": "date time O2 CO\nT8 3.5 20\nT9 4.5 30\n",
    "side by side, each with its own times": "time,O2,time,CO\nT8,3.5,T9,30\nT9,4.5,T8,20\n",
    "side by side, reversed": "O2,time,CO,time\n3.5,T8,30,T9\n4.5,T9,20,T8\n",
    "side by side under tags": "O2,,CO,\nTime,Value,Time,Value\nT8,3.5,T9,30\nT9,4.5,T8,20\n",
    "side by side, tags over times": "O2,,CO,\nT8,3.5,T9,30\nT9,4.5,T8,20\n",
    "side by side, named times": "O2 Time,O2,CO Time,CO\nT8,3.5,T9,30\nT9,4.5,T8,20\n",
    "side by side, dates apart": "Date,Time,O2,Date,Time,CO\n2026-01-14,8:00,3.5,2026-01-14,9:00,30\n"
    "2026-01-14,9:00,4.5,2026-01-14,8:00,20\n",
    "side by side and long": "Tag,Time,Value,Tag,Time,Value\nO2,T8,3.5,CO,T9,30\nO2,T9,4.5,CO,T8,20\n",
    "long": "Время,Параметр,Значение\nT8,O2,3.5\nT8,CO,20\nT9, o2 ,4.5\nT9,CO,30\n",
    "long with names of its own": "when,what,how much\nT8,O2,3.5\nT8,CO,20\nT9,O2,4.5\nT9,CO,30\n",
    "long with more columns": "id,Description,Tag,Time,Min,Avg,Unit\n1,Oxygen,O2,T8,1,3.5,%\n"
    "2,Oxygen,O2,T9,1,4.5,%\n3,Monoxide,CO,T8,1,20,ppm\n4,Monoxide,CO,T9,1,30,ppm\n",
    "long by name": "name,time,value\nO2,T8,3.5\nO2,T9,4.5\nCO,T8,20\nCO,T9,30\n",
    "InfluxDB 1.x": "name,tags,time,O2,CO\nflue,,1768377600000000000,3.5,20\nflue,,1768381200000000000,4.5,30\n",
    "InfluxDB pivoted": ",result,table,_start,_stop,_time,_measurement,CO,O2\n"
    ",,0,T8,T9,T8,flue,20,3.5\n,,0,T8,T9,T9,flue,30,4.5\n",
    "InfluxDB with two schemas": "#datatype,string,long,dateTime:RFC3339,double,string\n"
    ",result,table,_time,_value,_field\n,,0,T8,3.5,O2\n,,0,T9,4.5,O2\n\n"
    "#datatype,string,long,string,string,dateTime:RFC3339,long\n"
    ",result,table,_field,host,_time,_value\n,,1,CO,plc,T8,20\n,,1,CO,plc,T9,30\n",
}


def export(tmp_path, text, name="export.csv"):
    return save(tmp_path, text.replace("T8", "2026-01-14 08:00").replace("T9", "2026-01-14 09:00"), name)


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(tmp_path, name):
    assert read(export(tmp_path, LAYOUTS[name]), ["O2", "CO"])[0] == EXPECTED


def test_a_file_for_each_tag(tmp_path):
    by_name = export(tmp_path, "Time,Value\nT8,3.5\nT9,4.5\n", "O2.csv")
    by_title = export(tmp_path, "Tag: CO\nTime,Value,Note\nT8,20,checked\nT9,30,\n")
    assert read([by_name, by_title], ["O2", "CO"])[0] == EXPECTED


def test_a_name_under_two_groups_needs_its_group(tmp_path):
    path = export(tmp_path, "time,Boiler 1,,Boiler 2,\n,O2,CO,O2,CO\nT8,1,2,3.5,20\nT9,1,2,4.5,30\n")
    assert '"Boiler 1 O2", "Boiler 2 O2"' in refusal(path)
    assert read(path, ["Boiler 2 CO"])[0] == {"Boiler 2 CO": EXPECTED["CO"]}


def test_a_tag_over_several_statistics_needs_one_of_them(tmp_path):
    path = export(tmp_path, "time,O2,,\n,Min,Avg,Max\nT8,1,3.5,9\nT9,1,4.5,9\n")
    assert '"O2 Avg"' in refusal(path)
    assert read(path, ["O2 Avg"])[0] == {"O2 Avg": EXPECTED["O2"]}


def test_an_exact_name_beats_one_that_is_only_like_it(tmp_path):
    path = export(tmp_path, "time,T1,t1\n" + ROWS)
    assert read(path, ["T1"])[0] == {"T1": EXPECTED["O2"]}
    assert read(path, ["T1", "t1"])[0] == {"T1": EXPECTED["O2"], "t1": EXPECTED["CO"]}


@pytest.mark.parametrize(
    "text",
    [
        "time,boiler,tag,value\nT8,B1,O2,3.5\nT8,B2,O2,20\nT9,B1,O2,4.5\nT9,B2,O2,30\n",
        "time,boiler,O2\nT8,B1,3.5\nT8,B2,20\nT9,B1,4.5\nT9,B2,30\n",
        'name,tags,time,O2\nflue,"boiler=B1,site=N\\,E",T8,3.5\nflue,"boiler=B1,site=N\\,E",T9,4.5\n'
        "flue,boiler=B2,T8,20\nflue,boiler=B2,T9,30\n",
        ",result,table,_time,_value,_field,_measurement,boiler\n,,0,T8,3.5,O2,flue,B1\n,,0,T9,4.5,O2,flue,B1\n"
        ",,1,T8,20,O2,flue,B2\n,,1,T9,30,O2,flue,B2\n",
    ],
)
def test_labels_pick_a_series(tmp_path, text):
    one, two = (Channel("O2", "flue", (("boiler", name),)) for name in ("B1", "B2"))
    path = export(tmp_path, text)
    assert read(path, [one, two])[0] == {one: EXPECTED["O2"], two: EXPECTED["CO"]}
    assert "has several series" in refusal(path)
    assert "boiler=B2" in read(path, [one])[1]
    assert "no signal picks" in refusal(path, [Channel("O2", where=(("boiler", "B3"),))])


@pytest.mark.parametrize("field", ["value", "mean"])
def test_a_measurement_picks_a_series(tmp_path, field):
    path = export(tmp_path, f"name,tags,time,{field}\no2,,T8,3.5\no2,,T9,4.5\nco,,T8,20\nco,,T9,30\n")
    assert read(path, [Channel(field, "co")])[0] == {Channel(field, "co"): EXPECTED["CO"]}
    assert "has several series" in refusal(path, [field])


def test_a_file_without_labels_serves_one_boiler_but_not_two(tmp_path):
    one, two = (Channel("O2", where=(("boiler", name),)) for name in ("B1", "B2"))
    path = export(tmp_path, "time,O2,CO\n" + ROWS)
    assert read(path, [one])[0] == {one: EXPECTED["O2"]}
    assert "Nothing in the file tells" in refusal(path, [one, two])


@pytest.mark.parametrize(
    "text",
    [
        "time,O2,CO\n,{},ppm\n" + ROWS,
        "time,O2,CO\nUnits,[{}],[ppm]\n" + ROWS,
        ",{},ppm\ntime,O2,CO\n" + ROWS,
        "time,O2 ({}),CO\n" + ROWS,
        "time,tag,value,unit\nT8,O2,3.5,%\nT9,O2,4.5,{}\n",
        "time,O2\nT8,3.5\nT9,4.5 {}\n",
        "time,O2,CO\n,%,ppm\nT8,3.5,20\ntime,O2,CO\n,{},ppm\nT9,4.5,30\n",
    ],
)
def test_a_stated_unit_is_checked(tmp_path, text):
    def check(channel, unit):
        return None if unit == "%" else msg("{tag} is in {unit}", tag=channel.tag, unit=unit)

    assert read(export(tmp_path, text.format("%")), check_unit=check)[0] == {"O2": EXPECTED["O2"]}
    assert "O2 is in mg/m3" in refusal(export(tmp_path, text.format("mg/m3")), check_unit=check)


def test_a_missing_tag_is_reported_with_the_nearest(tmp_path):
    path = export(tmp_path, "time,O2,B1_TFLUE\n" + ROWS)
    assert '"B1_TFLU" was not found; the nearest is "B1_TFLUE"' in read(path, ["O2", "B1_TFLU"])[1]
    assert 'is in the file, which has "O2", "B1_TFLUE"' in refusal(path, ["steam"])


def sheet(*values, day=14):
    return [["time", "O2"]] + [[f"2026-01-{day} 0{8 + n}:00", value] for n, value in enumerate(values)]


def test_every_sheet_with_readings_is_read(tmp_path):
    path = save_workbook(tmp_path, {"Notes": [["Read me"]], "Empty": [], "14": sheet(3.5, 4.5), "15": sheet(5, day=15)})
    found, told = read(path)
    assert found["O2"] == EXPECTED["O2"] | {at("2026-01-15 08:00"): 5}
    assert 'Sheets that gave no readings: "Notes", "Empty"' in told


def test_sheets_named_for_their_days(tmp_path):
    days = {f"{day}.01.2026": [["Time", "O2"], ["8:00", day]] for day in (14, 20)}
    assert read(save_workbook(tmp_path, days))[0]["O2"] == {at(f"2026-01-{day} 08:00"): day for day in (14, 20)}


def test_a_sheet_for_each_boiler(tmp_path):
    path = save_workbook(tmp_path, {"B1": sheet(3.5, 4.5), "B2": sheet(20, 30)})
    second = Channel("O2", where=(("sheet", "B2"),))
    assert "sheet under [plant]" in refusal(path)
    assert read(path, sheet="b1")[0] == {"O2": EXPECTED["O2"]}
    assert read(path, [second])[0] == {second: EXPECTED["CO"]}
    assert 'one of: "B1", "B2"' in refusal(path, sheet="B3")


def test_places_in_a_sheet_count_its_empty_rows(tmp_path):
    rows = [[], [], *([None, *row] for row in sheet(3.5, "Bad Input"))]
    assert "in sheet Log, row 5" in read(save_workbook(tmp_path, {"Log": rows}, "wrong.csv"))[1]


@pytest.mark.parametrize(
    ("encoding", "tag"),
    [
        *((name, "Расход пара, т/ч") for name in ("cp1251", "cp866", "koi8-r", "utf-8", "utf-8-sig")),
        *((name, "Расход пара, т/ч") for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1251", "ДАТА И ВРЕМЯ ПУСКА"),
        *(("cp1251", "Тух, °С"), ("cp1252", "Débit (m³/h)"), ("cp1252", "T (°C)"), ("cp1250", "Průtok páry")),
    ],
)
def test_encodings(tmp_path, encoding, tag):
    path = save(tmp_path, f"time;O2;{tag}\r\n2026-01-14 08:00;3.5;20\r\n2026-01-14 09:00;4.5;30".encode(encoding))
    assert read(path, [tag])[0] == {tag: EXPECTED["CO"]}
    if encoding != "cp1250":  # without the tag to go by, it passes for cp1252
        assert f'which has "O2", "{tag}"' in refusal(path, ["other"])


def test_the_encoding_can_be_set(tmp_path):
    path = save(tmp_path, "time,Οξυγόνο\n2026-01-14 08:00,3.5\n2026-01-14 09:00,4.5".encode("cp1253"))
    assert read(path, ["Οξυγόνο"], encoding="cp1253")[0] == {"Οξυγόνο": EXPECTED["O2"]}
    with pytest.raises(InputError, match=r"plant\.encoding.*not a known encoding"):
        plant_of('[plant]\nname = "x"\ntimezone = "UTC"\nencoding = "greekish"', tmp_path)
