"""The remarks under a page's figures."""

from collections.abc import Sequence

from boilerhouse.reports.layout.head import told
from boilerhouse.reports.model import Remark
from dashboard.kit import show
from dashboard.kit.page import Page
from engine.messages import msg


def what_figures_rest_on(page: Page, remarks: Sequence[Remark]) -> None:
    if remarks:
        show.heading(page, msg("What these figures rest on"))
        show.table(page, [""], [[told(page.display, one)] for one in remarks], scroll=False)
