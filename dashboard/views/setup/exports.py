"""A new plant's first step: its exports, its name and its clock."""

import tempfile
from functools import cache, partial
from pathlib import Path
from zoneinfo import available_timezones

import streamlit as st

from boilerhouse.setup.answers import Answers
from config.mistakes import reported_in
from config.plant_table import PlantTable
from dashboard.kit import show
from dashboard.kit.fields import Fields, into
from dashboard.kit.uploads import saved
from dashboard.views.setup.questions import about_plant, row, sheet
from engine.errors import BoilerhouseError, InputError
from engine.messages import Amount, Value, msg
from ingest.sources.files import ReadOptions, survey_files

_AUTOMATIC = "-"
_READING: dict[str, tuple[Value, dict[str, Value]]] = {
    "date_order": (msg("01/02/2026 is"), {"dmy": msg("1 February"), "mdy": msg("2 January")}),
    "decimal": (msg("The decimal mark is"), {".": msg("a point"), ",": msg("a comma")}),
    "encoding": (msg("Encoding"), {name: name for name in ("utf-8", "cp1251", "cp1252", "cp866", "utf-16")}),
    "repeated_hour": (
        msg("The hour that repeats in autumn is"),
        {"first": msg("the first"), "second": msg("the second")},
    ),
}
_OPTIONS = (*_READING, "sheet", "good_quality")


class Exports:
    """The uploaded files, which are kept for as long as the browser's tab."""

    def __init__(self) -> None:
        self.paths: list[Path] = []
        self.error: BoilerhouseError | None = None
        self.uploads = 0
        self._folder = tempfile.TemporaryDirectory(prefix="boilerhouse-")
        self._surveyed: object = None

    def add(self, key: str) -> None:
        self.paths += [saved(file, Path(self._folder.name)) for file in st.session_state.get(key) or ()]
        self.uploads += 1

    def survey(self, answers: Answers) -> None:
        """Read them again if they or the way to read them has changed."""
        options = {key: answers.plant[key] for key in _OPTIONS if key in answers.plant}
        if (asked := (list(self.paths), answers.plant["timezone"], options)) == self._surveyed:
            return
        answers.survey = self.error = None
        try:
            with reported_in(""):
                zone = PlantTable.model_validate(answers.plant).timezone
            answers.survey = survey_files(self.paths, ReadOptions(zone, **options)) if self.paths else None
        except InputError as error:
            self.error = error
        self._surveyed = asked


@cache
def zones() -> dict[str, Value]:
    """Those of Etc keep one time all year, and their sign is the reverse of the usual one."""
    named = {name: name for name in sorted(available_timezones()) if "/" in name and not name.startswith("Etc/")}
    fixed = {
        f"Etc/GMT{-hours:+d}": msg("UTC{offset} all year", offset=f"{hours:+d}") for hours in range(-12, 15) if hours
    }
    return {"UTC": "UTC", **named, **fixed}


def render(fields: Fields, answers: Answers, exports: Exports) -> None:
    reader, plant, key = fields.reader, answers.plant, fields.key("upload", exports.uploads)
    show.text(reader, msg("Choose what your logger or historian exports: CSV, text or Excel, of a day or more."))
    label = msg("Files of up to {size}", size=Amount(st.get_option("server.maxUploadSize"), "MB", 0))
    st.file_uploader(reader.label(label), accept_multiple_files=True, key=key, on_change=partial(exports.add, key))
    with row():
        for path in exports.paths:
            label = msg("Remove {name}", name=path.name)
            fields.button(path.parent.name, label, partial(exports.paths.remove, path))
    with sheet(fields), row():
        about_plant(fields, plant)
        fields.choice("zone", msg("Time zone of the plant"), zones(), plant["timezone"], into(plant, "timezone"), 260)
    with st.container():
        if exports.error:
            show.error(reader, _with_the_pages_cure(exports.error))
        elif answers.survey:
            show.notice(
                reader, "\n".join(reader.display(line) for one in answers.survey.summaries for line in one.lines())
            )
    with st.expander(reader.label(msg("If the files are read wrongly")), exports.error is not None), row():
        for name, (question, options) in _READING.items():
            put = partial(_put_option, answers, name)
            fields.choice(name, question, {_AUTOMATIC: msg("as it seems")} | options, plant.get(name, _AUTOMATIC), put)
        fields.text("sheet", msg("The one sheet to read"), plant.get("sheet"), into(plant, "sheet"))
        marks = ", ".join(plant.get("good_quality", ()))
        fields.text("good", msg("Marks of a good reading"), marks, partial(_put_marks, answers))


def _with_the_pages_cure(error: BoilerhouseError) -> BoilerhouseError:
    """The readers name a key of the plant file, and there is none yet."""
    if "[plant]" not in (told := str(error.cure)) or "where" in told:
        return error
    zone = msg("Check the time zone above. A logger that never changes its clock needs one marked “all year”")
    return BoilerhouseError(error.place, error.cause, zone if "timezone" in told else msg("Say below how to read it"))


def _put_option(answers: Answers, name: str, value: str) -> None:
    into(answers.plant, name)(None if value == _AUTOMATIC else value)


def _put_marks(answers: Answers, typed: str | None) -> None:
    into(answers.plant, "good_quality")([mark.strip() for mark in (typed or "").split(",") if mark.strip()] or None)
