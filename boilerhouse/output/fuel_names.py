"""What a reader calls the bundled fuels."""

from engine.messages import Message, msg

FUEL_NAMES = {
    "natural_gas": msg("Natural gas"),
    "methane": msg("Methane"),
    "propane": msg("Propane"),
    "biogas": msg("Biogas"),
    "blast_furnace_gas": msg("Blast-furnace gas"),
    "coke_oven_gas": msg("Coke-oven gas"),
    "light_oil": msg("Light fuel oil"),
    "fuel_oil": msg("Heavy fuel oil"),
    "kuznetsk_coal": msg("Hard coal"),
    "ekibastuz_coal": msg("High-ash coal"),
    "nazarovo_lignite": msg("Lignite"),
    "wood_chips": msg("Wood chips"),
    "wood_pellets": msg("Wood pellets"),
    "bagasse": msg("Bagasse"),
}


def fuel_name(key: str) -> str | Message:
    """A name that the plant made up is left as it is."""
    return FUEL_NAMES.get(key, key)
