"""Data: how far the readings can be trusted, and the ways to add to them."""

from dashboard.kit import Page, forms, pickers
from dashboard.views.data import hand_readings, laboratory, portable, sensors, service, upload
from engine.messages import msg

_PARTS = {
    "sensors": (msg("Sensors"), sensors.render),
    "service": (msg("Service"), service.render),
    "upload": (msg("Upload a file"), upload.render),
    "lab": (msg("Laboratory and prices"), laboratory.render),
    "readings": (msg("Hand readings"), hand_readings.render),
    "portable": (msg("Portable tests"), portable.render),
    "changes": (msg("Who changed what"), service.render_changes),
}


def render(page: Page) -> None:
    part = pickers.choice(page, "part", "", {key: name for key, (name, _) in _PARTS.items()})
    forms.show_cautions(page)
    _PARTS[part][1](page)
