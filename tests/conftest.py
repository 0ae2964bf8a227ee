import compileall
import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from config.demo import write_demo
from config.load import load_plant
from ingest.store import Store
from tests.boilerhouse.reports.plants import Works
from tests.support.needs import ROOT
from tests.support.plants import NOW, catch_up
from tests.support.simulator import Simulator

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    gc.set_threshold(100_000)  # as the command does
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers fill the cores
    if not hasattr(config, "workerinput"):
        # As pip would. Where Python may write no bytecode, each process would compile it all again.
        for package in ("engine", "config", "ingest", "boilerhouse", "dashboard", "tests/support"):
            compileall.compile_dir(ROOT / package, quiet=2)


def pytest_collection_modifyitems(items):
    """Each worker starts on an equal run of this list, and later takes from the end of another's.

    So one starts with the browser and the next soon comes to the service, and no long test is left for the end.
    """
    order = ("tests/dashboard/", "engine/", "tests/engine/", "tests/config/", "tests/boilerhouse/service/", "")
    items.sort(key=lambda item: next(place for place, start in enumerate(order) if item.nodeid.startswith(start)))


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's plant file with 30 days stored, and with fouling planted in W1 as well as in B1."""
    path = write_demo(tmp_path_factory.mktemp("demo"), NOW, 30, step="15 min")
    event = '{ kind = "fouling", boiler = "W1", from = "2026-02-25", size = 2.0 },'
    path.write_text(path.read_text(encoding="utf-8").replace("events = [", f"events = [{event}"), encoding="utf-8")
    plant = load_plant(path)
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(plant), NOW)
    return path


@pytest.fixture
def empty(tmp_path):
    return write_demo(tmp_path / "empty", NOW)


@pytest.fixture
def works(tmp_path):
    made = []

    def make(frame, **settings):
        made.append(Works(tmp_path / str(len(made)), frame, **settings))
        return made[-1]

    yield make
    for one in made:
        one.store.close()
