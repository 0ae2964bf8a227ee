"""A shift against its target, boiler by boiler."""

from boilerhouse.output.table import Cell
from boilerhouse.targets import Part
from config.calendar import Period
from dashboard.kit import Page, show
from dashboard.views.overview.headline import waste
from dashboard.views.overview.state import SpanLoss, beside_sharing, loss_in, sharing_loss_in
from engine.messages import Amount, Message, Value, msg


def draw(page: Page, shift: Period) -> Message:
    """Gives the whole loss in a sentence."""
    span = Period(shift.start, min(shift.end, page.present + 1))
    fired = [name for name in page.plant.boilers if page.plant.boiler(name, span.start).fuel]
    shared = sharing_loss_in(page, span)
    losses = beside_sharing(page, {name: loss_in(page, name, span) for name in fired}, shared, span.end)
    rows = [_row(page, name, loss) for name, loss in losses.items()]
    parts: list[Part] = [loss.whole for loss in losses.values() if loss.whole]
    if shared:
        parts.append(shared)
        rows.append([msg("Load sharing"), "", "", msg("{amount}, estimated", amount=waste(page, [shared], False))])
    whole: Value = waste(page, parts, False) if parts else msg("unknown")
    sentence = msg("Lost against target in the shift: {amount}", amount=whole)
    show.heading(page, sentence)
    if rows:
        show.table(page, [msg("Boiler"), msg("Efficiency"), msg("Target"), msg("Loss")], rows, (1, 2, 3))
    return sentence


def _row(page: Page, name: str, loss: SpanLoss) -> list[Cell]:
    if loss.whole is None:
        return [name, "–", "–", msg("not compared")]
    amount: Amount = waste(page, [loss.whole], False)
    if loss.gap is None:
        return [name, "–", "–", msg("{amount} in pauses", amount=amount)]
    fuel = page.plant.boiler(name, page.present).fuel
    efficiencies = (
        page.display.efficiency_text(one, fuel) for one in (loss.gap.efficiency, loss.gap.target_efficiency)
    )
    return [name, *efficiencies, msg("{amount}, unconfirmed", amount=amount) if loss.unconfirmed else amount]
