"""Which limit a given sharing breaks."""

from engine.messages import Amount, Message, msg
from engine.sharing.header import Header, Loading, Sharing

_TOLERANCE = 1e-6


def broken_limit(sharing: Sharing, slack: float = _TOLERANCE) -> Message | None:
    """The first limit that it passes by more than `slack`, a share of the rating, the demand or the cap.

    The end of a curve is no limit here: a boiler that runs beyond it does nothing wrong.
    """
    header, running = sharing.header, {duty.boiler.name for duty in sharing.duties}
    for boiler in header.boilers:
        if boiler.must_run and boiler.available and boiler.name not in running:
            return msg("{boiler} must run", boiler=boiler.name)
    for duty in sharing.duties:
        if broken := _own_limit(header, duty, slack * duty.boiler.rating):
            return broken
    if broken := missing_reserve(sharing, sharing.demand, slack):
        return broken
    return nox_cap(header) if sharing.nox_kg_h > header.nox_cap_kg_h * (1 + slack) else None


def missing_reserve(sharing: Sharing, demand: float, slack: float = _TOLERANCE) -> Message | None:
    """Whether these running boilers, whatever their loads, keep too little in hand at this demand.

    Spare = Σ what each gives when called on + the waste heat taken − the demand, in the header's unit of load.
    It must cover the spinning reserve, and also a trip where the header has to survive one. The swing is given no
    slack, since a start that comes late can't be made good.
    """
    header = sharing.header
    running = [duty.boiler for duty in sharing.duties]
    spare = sum(boiler.when_called_on for boiler in running) + header.taken - demand * (1 - slack)
    if header.reserve > 0 and spare < header.reserve:
        return spinning_reserve(header)
    if header.survive_trip and spare < header.kept_for_a_trip(running):
        return trip_reserve()
    if header.swing > 0 and spare - demand * (slack - _TOLERANCE) < header.swing:
        return msg(
            "the running boilers have only {spare} in hand, and the demand may outgrow that before another is ready",
            spare=header.amount(max(spare - demand * slack, 0)),
        )
    return None


def spinning_reserve(header: Header) -> Message:
    return msg("the running boilers must keep {reserve} in reserve", reserve=header.amount(header.reserve))


def trip_reserve() -> Message:
    return msg("the demand must still be met if the largest running boiler trips")


def nox_cap(header: Header) -> Message:
    return msg("NOx is capped at {cap}", cap=Amount(header.nox_cap_kg_h, "kg/h", 2))


def _own_limit(header: Header, duty: Loading, margin: float) -> Message | None:
    boiler, name, load = duty.boiler, duty.boiler.name, duty.load
    if not boiler.available:
        return msg("{boiler} is out of service", boiler=boiler.name)
    if load < boiler.least - margin:
        return msg("{boiler} may not run below {load}", boiler=boiler.name, load=header.amount(boiler.least, name))
    if load > boiler.greatest + margin:
        greatest = header.amount(boiler.greatest, name)
        return msg("{boiler} may not run above {load}", boiler=boiler.name, load=greatest)
    for start, end in boiler.bands:
        if start + margin < load < end - margin:
            low, high = header.amount(start, name), header.amount(end, name)
            return msg("{boiler} may not run between {low} and {high}", boiler=boiler.name, low=low, high=high)
    return None
