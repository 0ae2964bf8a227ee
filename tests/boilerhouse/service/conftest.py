import pytest

from tests.boilerhouse.service.site import Site
from tests.support.influxd import Influxd


@pytest.fixture
def influxd(tmp_path):
    with Influxd(tmp_path / "influxd") as server:
        yield server


@pytest.fixture
def site(tmp_path, influxd):
    """With a first minute of readings."""
    site = Site(tmp_path, influxd)
    site.feed()
    return site
