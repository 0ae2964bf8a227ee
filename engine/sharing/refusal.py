"""Why a demand can't be met, and what can."""

import math
from collections.abc import Iterator
from dataclasses import replace

from engine.errors import InputError
from engine.messages import Amount, Message, msg
from engine.sharing import limits
from engine.sharing.header import ANY_LOAD, Header, Span
from engine.sharing.model import add_header
from engine.sharing.pieces import Stray, pieces_of
from engine.sharing.programme import Programme, added, times


class Refusal(InputError):
    """A demand that can't be met, with the limit that binds and the range that can be met."""

    def __init__(self, header: Header, demand: float, when: str | Message = "") -> None:
        limit = _binding_limit(header, demand)
        cause = msg("{demand} can't be met: {limit}.", demand=header.amount(demand), limit=limit)
        super().__init__(when, cause, _what_can(header, demand))


def demand_range(header: Header) -> Span:
    """The least and greatest demand that the fired boilers can meet; NaN if they can meet none."""
    return _extreme(header, ANY_LOAD, highest=False), _extreme(header, ANY_LOAD, highest=True)


def _extreme(header: Header, demand: Span, *, highest: bool) -> float:
    programme = Programme()
    pieces = {b.name: pieces_of(header, b, Stray(math.inf, math.inf)) for b in header.boilers}
    choices = add_header(programme, header, pieces, demand)
    programme.require(added(*(choice.runs for choice in choices)), 1)
    load = added(*(choice.load for choice in choices))
    answer = programme.minimise(times(-1 if highest else 1, load), gap=1e-6)
    return math.nan if answer is None else answer.of(load) + header.taken


def _binding_limit(header: Header, demand: float) -> Message:
    """Lift the limits one after another: the one whose lifting lets the demand be met is the one that binds."""
    for limit, eased in _eased(header):
        if not math.isnan(_extreme(eased, (demand, demand), highest=True)):
            return limit
    if not any(boiler.available for boiler in header.boilers):
        return msg("no fired boiler is available")
    if demand < header.taken:
        return msg("{load} of waste heat or other fixed output must be taken", load=header.amount(header.taken))
    if demand > header.taken + sum(max(map(b.capacity, b.firings)) for b in header.boilers):
        return msg("it is more than the boilers' greatest loads together")
    return msg("the boilers can't run below their least loads")


def _eased(header: Header) -> Iterator[tuple[Message, Header]]:
    if math.isfinite(header.nox_cap_kg_h):
        yield limits.nox_cap(header), (header := replace(header, nox_cap_kg_h=math.inf))
    if header.survive_trip:
        yield limits.trip_reserve(), (header := replace(header, survive_trip=False))
    if header.reserve > 0:
        yield limits.spinning_reserve(header), (header := replace(header, reserve=0.0))
    if names := ", ".join(b.name for b in header.boilers if b.bands and b.available):
        header = replace(header, boilers=tuple(replace(b, bands=()) for b in header.boilers))
        yield msg("it falls in a forbidden band ({boilers})", boilers=names), header
    if names := ", ".join(b.name for b in header.boilers if b.must_run and b.available):
        free = (replace(b, must_run=False) for b in header.boilers)
        unfixed = (replace(b, least=0.0, greatest=b.rating) if b.least == b.greatest else b for b in free)
        header = replace(header, boilers=tuple(unfixed))
        yield msg("{boilers} must run, or must hold a fixed load", boilers=names), header
    if names := ", ".join(b.name for b in header.boilers if not b.available):
        back = replace(header, boilers=tuple(replace(b, available=True) for b in header.boilers))
        yield msg("it takes a boiler that is out of service ({boilers})", boilers=names), back
    yield from _beyond_curves(header)


def _beyond_curves(header: Header) -> Iterator[tuple[Message, Header]]:
    """The header as if each curve reached its boiler's own limits."""
    short, boilers = [], []
    for boiler in header.boilers:
        curve = boiler.usual.curve
        loads = curve.loads.copy()
        loads[0] = min(curve.least, boiler.least or math.inf)
        loads[-1] = max(curve.greatest, boiler.rating if math.isinf(boiler.greatest) else boiler.greatest)
        if boiler.available and loads[-1] - loads[0] > (curve.greatest - curve.least) * (1 + 1e-6):
            short.append(boiler.name)
        boilers.append(replace(boiler, firings=(replace(boiler.usual, curve=replace(curve, loads=loads)),)))
    if short:
        limit = msg(
            "it takes a load beyond the fuel curve of {boilers}, and curves are not extrapolated",
            boilers=", ".join(short),
        )
        yield limit, replace(header, boilers=tuple(boilers))


def _what_can(header: Header, refused: float) -> Message:
    """The demands that can be met with a fired boiler running, and any hole in them around the refused one."""
    low, high = demand_range(header)
    if math.isnan(low):
        return msg("No demand can be met within these limits.")
    least, greatest = _rounded(header, low, up=True), _rounded(header, high, up=False)
    below, above = _extreme(header, (0, refused), highest=True), _extreme(header, (refused, math.inf), highest=False)
    if math.isnan(below + above):
        return msg("The boilers can give from {least} to {greatest}.", least=least, greatest=greatest)
    return msg(
        "The boilers can give from {least} to {greatest}, but nothing between {below} and {above}.",
        least=least,
        greatest=greatest,
        below=_rounded(header, below, up=False),
        above=_rounded(header, above, up=True),
    )


def _rounded(header: Header, load: float, *, up: bool) -> Amount:
    """Rounded inwards, so that the figure shown can itself be met."""
    scale = 10 ** header.amount(load).digits
    whole = math.ceil(load * scale - 1e-4) if up else math.floor(load * scale + 1e-4)
    return header.amount(whole / scale)
