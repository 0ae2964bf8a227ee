"""Runs the service's jobs for each time on its input, and prints the wall and CPU seconds that they took.

It is started as a script on the path of either the present code or release 1, so that both are timed alike.
"""

import sys
import time
from importlib import import_module
from pathlib import Path
from threading import Event

from config.load import load_plant
from ingest.store import Store


def insist(_: str, errors: list[Exception]) -> None:
    if errors:
        raise RuntimeError(errors[0])


if sys.argv[2] == "release 1":
    jobs, rounds = import_module("boilerhouse.job_table"), import_module("ingest.jobs.rounds")
    open_source = import_module("ingest.pipeline.sources").open_influx
else:
    jobs, rounds = import_module("boilerhouse.service.job_table"), import_module("boilerhouse.jobs.rounds")
    open_source = import_module("ingest.sources.registry").open_source

plant = load_plant(Path(sys.argv[1]))
with open_source(plant) as live:
    for fed_until in map(int, sys.stdin):
        service = rounds.Rounds(plant, live, jobs.JOBS, lambda until=fed_until: until + 5000, insist, Event())
        wall, cpu = time.perf_counter(), time.process_time()
        service.catch_up()
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        with Store.open(plant) as store:
            if {store.work.mark(name) for name in plant.boilers} != {fed_until}:
                raise RuntimeError("the jobs did not reach the last reading")
        print(wall, cpu, flush=True)
