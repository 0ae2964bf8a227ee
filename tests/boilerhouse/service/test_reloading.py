"""A running service and a plant file that changes under it."""

from boilerhouse.caller import now
from boilerhouse.jobs.status import heartbeat
from config.demo import write_demo
from config.load import load_plant
from ingest.safe_files import written_whole
from ingest.store import Store
from tests.support.processes import Command, eventually


def test_a_sound_change_is_taken_up_and_a_mistake_is_not(tmp_path):
    path = write_demo(tmp_path, now(), days=0.02, faults=False, step="2 s")
    text = path.read_text(encoding="utf-8")

    def write(new):
        with written_whole(path) as draft:
            draft.write_text(new, encoding="utf-8")

    def settings():
        latest = store.latest("B1", now())
        return latest and store.results.frame("B1", latest, latest + 1)["settings"].iloc[0]

    with Command(tmp_path, "run", path, "--no-dashboard") as service, Store.open(load_plant(path)) as store:
        eventually(lambda: settings() is not None)
        first = settings()
        write(text.replace("[boilers.B1]\n", "[boilers.B1]\nq5_ratd = 2\n"))
        service.says("is not taken up")
        eventually(lambda: bool(heartbeat(store) and heartbeat(store).plant_file_changed))
        write(text.replace("[boilers.B1]\n", "[boilers.B1]\nown_steam = 2.5\n"))
        service.says("Took up the changed plant file")
        eventually(lambda: settings() != first)
        eventually(lambda: heartbeat(store).running and not heartbeat(store).plant_file_changed)
        assert service.stop() == 0
        assert "Traceback" not in service.output
