"""What pages are built from. Whatever text goes through here is shown as text, never as HTML or Markdown."""

from dashboard.kit import charts, forms, pickers, show
from dashboard.kit.page import Page

__all__ = ["Page", "charts", "forms", "pickers", "show"]
