import pytest

from ingest.sources.influx.connection import Connection
from ingest.sources.influx.source import InfluxSource
from tests.support.influxd import Influxd


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as influxd:
        yield influxd


@pytest.fixture
def database(server):
    return server.new_database()


@pytest.fixture
def source(server, database):
    with InfluxSource(Connection(server.url, database, "plant")) as influx:
        influx.describe()  # as in a running service, it has learnt that this server's CSV can be trusted
        yield influx
