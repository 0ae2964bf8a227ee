"""Every topic of the desk, by name. The names of topics and fields are the command's, and never change."""

from boilerhouse.desk.fields import with_own_fuels
from boilerhouse.desk.topics import balances, boilers, equipment, fuels, surfaces
from engine.messages import msg

GROUPS = {
    "boilers": (msg("The plant's boilers"), boilers.TOPICS),
    "balances": (msg("A whole boiler by hand"), balances.TOPICS),
    "fuels": (msg("Fuel and combustion"), fuels.TOPICS),
    "surfaces": (msg("Furnace and surfaces by hand"), surfaces.TOPICS),
    "equipment": (msg("Ducts, circulation and mills"), equipment.TOPICS),
}
TOPICS = {topic.name: with_own_fuels(topic) for _, topics in GROUPS.values() for topic in topics}
