"""Jobs take turns, and no job's failure or backlog holds up the next."""

import logging
from threading import Event

from boilerhouse.jobs import calculate
from boilerhouse.jobs.rounds import Job, Rounds
from boilerhouse.jobs.status import job_runs
from boilerhouse.service.logs import FailureLog
from config.demo import write_demo
from config.load import load_plant
from engine.errors import BoilerhouseError
from engine.series import DAY
from ingest.pipeline import windows
from ingest.store import Store
from tests.boilerhouse.service.site import assert_same, contents
from tests.support.plants import NOW, STEAM_TOML, plant_of, simulated_plant
from tests.support.simulator import Simulator


def test_a_fault_in_one_job_is_logged_once_and_stops_no_other(tmp_path, caplog):
    plant, divisors, times, ran = plant_of(STEAM_TOML, tmp_path), [1, 0, 0, 1], iter(range(9)), []
    jobs = [Job("faulty", lambda turn: 1 / divisors[turn.now]), Job("next", lambda turn: ran.append(turn.now))]
    rounds = Rounds(plant, None, jobs, lambda: next(times), FailureLog().note, Event())
    caplog.set_level(logging.INFO)
    for _ in range(3):
        rounds.catch_up()
    with Store.open(plant) as store:
        run = job_runs(store)["faulty"]
    assert (run.last_run, run.last_success) == (2, 0)
    assert "ZeroDivisionError" in str(run.problems[""])
    rounds.catch_up()
    assert ran == [0, 1, 2, 3]
    failure, recovery = caplog.records
    assert failure.exc_info[0] is ZeroDivisionError
    assert recovery.message == "faulty: working again"


def test_a_lasting_failure_is_repeated_hourly(monkeypatch, caplog):
    failures = FailureLog()
    for second in (5, 65, 3600, 3605, 3700):
        monkeypatch.setattr("boilerhouse.service.logs.monotonic", lambda second=second: second)
        failures.note("job", [BoilerhouseError("here", "down")])
    assert caplog.messages == ["job: here: down."] * 2


def test_a_backlog_gives_way_to_urgent_jobs_and_ends_the_same(tmp_path, monkeypatch):
    calm, store, _ = simulated_plant(tmp_path / "calm", days=3, step="5 min")
    store.close()
    monkeypatch.setattr(calculate, "_TURN", 0)
    monkeypatch.setattr(windows, "LONGEST_WINDOW", DAY)
    plant, ran = load_plant(write_demo(tmp_path / "hurried", NOW, 3, True, "5 min")), []
    jobs = [
        Job("calculate", calculate.calculate),
        Job("urgent", lambda _: ran.append("urgent")),
        Job("patient", lambda _: ran.append("patient"), needs_all_results=True),
    ]
    Rounds(plant, Simulator(plant), jobs, lambda: NOW, FailureLog().note, Event()).catch_up()
    assert ran == ["urgent"] * (len(ran) - 1) + ["patient"]
    assert len(ran) > 3
    assert_same(contents(plant), contents(calm))
