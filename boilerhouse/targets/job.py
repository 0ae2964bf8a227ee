"""The job that keeps learned maps up with the history, so that no page has to wait for one."""

from boilerhouse.targets.maps import learn_ended_weeks
from config.plant import Plant
from engine.errors import BoilerhouseError, for_each
from engine.series import Millis
from ingest.store import Store


def learn(plant: Plant, store: Store, now: Millis) -> None:
    with store.reading_on():
        for_each(plant.boilers, lambda boiler: learn_ended_weeks(plant, store, boiler, now), put_off=BoilerhouseError)
