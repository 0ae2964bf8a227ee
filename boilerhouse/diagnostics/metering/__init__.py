"""What a house's meters counted, and which of them can be believed on each day."""

from boilerhouse.diagnostics.metering.counts import Meter
from boilerhouse.diagnostics.metering.doubts import Doubt
from boilerhouse.diagnostics.metering.metering import Metering, stored_metering

__all__ = ["Doubt", "Meter", "Metering", "stored_metering"]
