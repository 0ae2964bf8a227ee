"""Set-up: the pages that make a plant from its exports, and the same questions for changing it afterwards."""

from dashboard.views.setup.editor import render

__all__ = ["render"]
