"""What the service has been doing, and who has changed what."""

from boilerhouse.jobs.status import JobRun, job_runs, not_alive
from dashboard.kit import Page, pickers, show
from dashboard.kit.settings import logged_in_words
from engine.messages import Message, Moment, Value, msg
from ingest.store import audit

_JOBS = {
    "mend": msg("Look for damage"),
    "calculate": msg("Read and calculate"),
    "learn": msg("Learn targets"),
    "alarms": msg("Check alarms"),
    "advise": msg("Advise on load sharing"),
    "answers": msg("Review declined advice"),
    "publish": msg("Publish to InfluxDB"),
    "reports": msg("Write reports"),
    "backup": msg("Keep dated backups"),
    "retention": msg("Thin out old detail"),
}


def render(page: Page) -> None:
    page.live(_draw)


def _draw(page: Page) -> None:
    if stopped := not_alive(page.store, page.now):
        show.notice(page, msg("{trouble}. Start it with “boilerhouse run”.", trouble=stopped), "warning")
    for error in filter(None, [page.site.mistake, *page.plant.broken.values()]):
        show.error(page, error)
    for warning in page.plant.cautions:
        show.notice(page, warning, "warning")
    _jobs(page)
    show.heading(page, msg("Stored results"))
    headings = [msg("Boiler"), msg("First result"), msg("Latest result"), msg("Waiting to be calculated again")]
    show.table(page, headings, [_stored(page, name) for name in page.plant.boilers])


def _jobs(page: Page) -> None:
    show.heading(page, msg("Jobs"))
    runs = job_runs(page.store)
    ordered = {name: runs[name] for name in [*_JOBS, *runs] if name in runs}
    rows = [
        (_JOBS.get(name, name), Moment(run.last_run), _moment(run.last_success), _outcome(page, run))
        for name, run in ordered.items()
    ]
    levels = ["alarm" if run.problems else "" for run in ordered.values()]
    headings = [msg("Job"), msg("Last run"), msg("Last success"), msg("Outcome")]
    show.table(page, headings, rows, levels=levels, nothing=msg("No job has run yet."))


def _outcome(page: Page, run: JobRun) -> str | Message:
    problems = "\n".join(dict.fromkeys(map(page.display, run.problems.values())))
    return problems or (msg("catching up") if run.catching_up else msg("done"))


def _stored(page: Page, boiler: str) -> list[Value]:
    span = page.store.span(boiler)
    owed = [page.display.span(one.start, one.end) for one in page.store.work.pending() if one.boiler == boiler]
    return [boiler, _moment(span and span[0]), _moment(page.store.latest(boiler, page.now)), "\n".join(owed) or "–"]


def _moment(time: int | None) -> Value:
    return "–" if time is None else Moment(time)


def _who(who: str) -> Value:
    """The service signs with the plant file's key that made it act."""
    if who == "source" or who.startswith("sources."):
        return msg("Source {name}", name=who.partition(".")[2])
    return msg("Plant file") if who == "former_names" else who


def render_changes(page: Page) -> None:
    pickers.span(page, "30-days")
    entries = audit.entries(page.store, *pickers.up_to_now(page, "30-days"))
    rows = [
        (Moment(one.time), _who(one.who), one.boiler, logged_in_words(page.display, one.what, page.plant.currency))
        for one in entries
    ]
    nothing = msg("Nobody has changed anything in this span.")
    show.latest_first(page, [msg("Time"), msg("Who"), msg("Boiler"), msg("What")], rows, nothing)
