"""A first plant file, guessed from an export's headers, units and values.

`guess_plant` gives the guess as data, `plant_tables` as the loader takes it, and `propose` as commented TOML.
"""

from ingest.onboarding.drafting import guess_plant
from ingest.onboarding.guess import HOUSE, BoilerChoice, BoilerGuess, ColumnChoice, ColumnGuess, Guess
from ingest.onboarding.tables import plant_tables, step_for
from ingest.onboarding.writing import Proposal, propose

__all__ = [
    "HOUSE",
    "BoilerChoice",
    "BoilerGuess",
    "ColumnChoice",
    "ColumnGuess",
    "Guess",
    "Proposal",
    "guess_plant",
    "plant_tables",
    "propose",
    "step_for",
]
