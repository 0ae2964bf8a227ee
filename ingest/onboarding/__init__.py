"""A first plant file, guessed from an export's headers, units and values."""

from ingest.onboarding.writing import Proposal, propose

__all__ = ["Proposal", "propose"]
