import pytest

from tests.support.plants import simulated_plant


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    """Simulated, with planted faults, from 20 February to 12 March."""
    plant, store, now = simulated_plant(tmp_path_factory.mktemp("demo"), days=20, step="5 min")
    with store:
        yield plant, store, now
