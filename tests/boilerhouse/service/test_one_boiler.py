"""One boiler's bad settings or data never stop the others."""

import numpy as np
import pandas as pd

from tests.boilerhouse.service.site import Site
from tests.support.mock_server import MockServer, Reply


def test_bad_settings(site):
    sound = site.path.read_text()
    site.path.write_text(sound.replace('"50 t/h"', '"50 tons"', 1))
    code, output = site.outcome("run", "--once")
    assert code == 2
    assert "boilers.B1.rated_output" in output
    site.comes_right(["B2"])
    site.path.write_text(sound)
    assert site.outcome("run", "--once")[0] == 0
    site.comes_right()


def test_a_second_series_under_its_name(site):
    times = range(site.fed_until - 60_000, site.fed_until, 1000)
    site.influxd.write(site.database, [f"plant,boiler=B1,host=twin O2=9 {time}" for time in times])
    with site.service() as service:
        service.says("Several series hold this field")
        site.comes_right(["B2"])
        site.influxd.query("DROP SERIES WHERE host = 'twin'", site.database)
        site.comes_right()
        assert service.output.count("Several series") == 1


def test_absurd_readings(site):
    absurd = np.resize([1e308, -1e308, 0, 1e-9, -273.15, 1e30, 21], (30, 9))
    columns = site.readings["B1"][0].columns
    site.write("B1", pd.DataFrame(absurd, site.fed_until + 1000 * np.arange(1800, 1830), columns))
    code, output = site.outcome("run", "--once")
    assert code == 0
    assert "Warning" not in output
    site.comes_right()


def test_a_query_that_the_server_cannot_answer(tmp_path, influxd):
    def answer(request):
        return Reply("out of memory", 500) if "'B1'" in request.statement else request.passed_to(influxd)

    with MockServer(answer) as proxy:
        site = Site(tmp_path, influxd, url=proxy.url)
        site.feed()
        assert site.outcome("run", "--once")[0] == 1
        site.comes_right(["B2"])
