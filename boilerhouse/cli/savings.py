"""`boilerhouse savings`"""

import json

from boilerhouse.cli.common import JsonOption, PlantArgument, open_plant, with_its_store


def savings(plant_file: PlantArgument, as_json: JsonOption = False) -> None:
    """What each recorded action has saved, by the balance and by the meters."""
    from boilerhouse.savings import account
    from boilerhouse.savings.as_json import savings_json

    with with_its_store(open_plant(plant_file)) as (plant, store):
        found = account.savings(plant, store)
    if as_json:
        print(json.dumps(savings_json(plant, found), ensure_ascii=False, indent=1))
    elif not found:
        print("No action has been recorded. Record one with `boilerhouse action`.")
    else:
        from boilerhouse.output import Display
        from boilerhouse.output.terminal import print_table
        from boilerhouse.savings import tables

        display = Display.of(plant)
        print_table(display, tables.actions(display, plant.currency, found))
        print("\n".join(["", *tables.totals(display, plant.currency, found), *tables.remarks(display, found)]))
