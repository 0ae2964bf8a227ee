"""A first plant file, guessed from an export's headers, units and values."""

from ingest.proposal.writing import Proposal, propose

__all__ = ["Proposal", "propose"]
