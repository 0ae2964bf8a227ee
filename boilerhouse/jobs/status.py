"""How the service and each of its jobs are doing, kept in the store for the pages and for `health`."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.errors import BoilerhouseError
from engine.messages import Message, Moment, msg
from engine.series import MINUTE, SECOND, Millis
from ingest.store import Store

BEAT = 10 * SECOND
_LONGEST_SILENCE = 6 * BEAT
_LONGEST_ROUND = 15 * MINUTE
_JOB, _SERVICE = "job", "service"

WHOLE_JOB = ""  # in place of a boiler's name


class JobRun(NamedTuple):
    last_run: Millis
    last_success: Millis | None
    problems: dict[str, Message]  # of the last run, by boiler or under WHOLE_JOB
    catching_up: bool


class Heartbeat(NamedTuple):
    time: Millis
    running: bool  # False after a clean stop
    busy_for: Millis = 0  # in the round of jobs now under way
    dashboard_down: bool = False
    plant_file_changed: bool = False  # and the jobs could not take it up
    store_failing: bool = False  # a damaged page or a nearly full disk may still let a heartbeat through


def job_runs(store: Store) -> dict[str, JobRun]:
    """By name, in the order in which they last ran."""
    runs = {}
    for record in store.records.all(_JOB):
        problems = {boiler: Message.from_json(problem) for boiler, problem in record.body["problems"].items()}
        runs[record.key] = JobRun(**record.body)._replace(problems=problems)
    return runs


def note_run(store: Store, job: str, now: Millis, errors: Mapping[str, BoilerhouseError], catching_up: bool) -> None:
    earlier = store.records.get(_JOB, job)
    last_success = (earlier and earlier.body["last_success"]) if errors else now
    problems = {boiler: _as_message(error).to_json() for boiler, error in errors.items()}
    body = {"last_run": now, "last_success": last_success, "problems": problems, "catching_up": catching_up}
    store.records.put(_JOB, job, body)


def heartbeat(store: Store) -> Heartbeat | None:
    """None if no service has run on this store."""
    record = store.records.get(_SERVICE, "heartbeat")
    return Heartbeat(**record.body) if record else None


def note_heartbeat(store: Store, beat: Heartbeat) -> None:
    store.records.put(_SERVICE, "heartbeat", beat._asdict())


def not_alive(store: Store, now: Millis) -> Message | None:
    """Why the service needs starting or restarting, if it does."""
    beat = heartbeat(store)
    if beat is None:
        return msg("The service has not been started")
    if not beat.running:
        return msg("The service was stopped at {time}", time=Moment(beat.time))
    if abs(now - beat.time) > _LONGEST_SILENCE:
        return msg("The service was last heard from at {time}", time=Moment(beat.time))
    if beat.busy_for > _LONGEST_ROUND:
        return msg("The service's jobs have been stuck since {time}", time=Moment(beat.time - beat.busy_for))
    return None


def troubles(store: Store, now: Millis) -> list[Message]:
    """All that is wrong with the service, worst first."""
    if dead := not_alive(store, now):
        return [dead]
    found = [problem for run in job_runs(store).values() for problem in run.problems.values()]
    beat = heartbeat(store)
    if beat and beat.store_failing:
        found.insert(0, msg("The jobs can't use the store. See the service's log"))
    if beat and beat.dashboard_down:
        found.append(msg("The dashboard has stopped, and is being started again"))
    if beat and beat.plant_file_changed:
        found.append(msg("The plant file has changed, but the service could not take it up. See its log"))
    return list(dict.fromkeys(found))


def _as_message(error: BoilerhouseError) -> Message:
    cause, cure = (part.rstrip(".") if isinstance(part, str) else part for part in (error.cause, error.cure))
    what = msg("{cause}. {cure}", cause=cause, cure=cure) if cure else cause
    return msg("{place}: {what}", place=error.place, what=what)
