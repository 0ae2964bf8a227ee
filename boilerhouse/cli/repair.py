"""`repair`: save what is sound in a damaged store, and rebuild the rest from its readings."""

from boilerhouse.caller import now
from boilerhouse.cli.common import PlantArgument, open_plant, progress_bar, warn


def repair(plant_file: PlantArgument) -> None:
    """Check the whole store, and rebuild damaged results with the settings of their time."""
    from ingest.pipeline.batch import recalculate_owed
    from ingest.store import Store

    plant = open_plant(plant_file)
    with Store.open(plant, create=False) as store:
        rewritten = store.repair(plant.boilers)
        if not (found := store.known_damage()) and not rewritten:
            print("The store is sound.")
            return
        if found:
            with progress_bar("Rebuilding") as progress:
                recalculate_owed(plant, store, now(), progress)
        left = store.known_damage()
        for damage in found:
            print(f"{damage.cause}." + ("" if any(one[:2] == damage[:2] for one in left) else " Rebuilt."))
        if left:
            warn("What follows could not be rebuilt. `boilerhouse forget` gives a span up.")
            for damage in left[:-1]:
                warn(damage)
            raise left[-1].error(store.path)
    print("The store is repaired, and nothing is lost. Check the disk.")
