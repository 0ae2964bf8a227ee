"""A saving by the indirect balance, at like load. It trusts the analysers, so it proves nothing."""

from typing import NamedTuple

import numpy as np

from engine.series import Floats, Mask

LEAST_HOURS = 24.0  # on either side
LOAD_BAND = 10.0  # % of the rating
_LEAST_HOURS_IN_BAND = 3.0
_LEAST_SWING, _REACH = 1.0, 5.0  # K


class Running(NamedTuple):
    """Short spells of steady firing. Heat and fuel are in one unit of energy."""

    hours: Floats
    load: Floats  # % of the rating
    heat: Floats
    fuel: Floats
    air: Floats  # °C; NaN, here and in the next, if there is no reading
    water: Floats


def shared_bands(before: Running, after: Running) -> list[float]:
    """The lower ends of the bands of load in which the boiler ran for three hours or more, both before and after."""

    def held(side: Running) -> set[float]:
        bands, which = np.unique(side.load // LOAD_BAND * LOAD_BAND, return_inverse=True)
        return set(bands[np.bincount(which, side.hours, len(bands)) >= _LEAST_HOURS_IN_BAND].tolist())

    return sorted(held(before) & held(after))


def in_bands(side: Running, bands: list[float]) -> Mask:
    return np.isin(side.load // LOAD_BAND * LOAD_BAND, bands)


def saved_at_like_load(before: Running, after: Running) -> tuple[float, Mask] | None:
    """The fuel saved in the judged spells after, and which they are. None with under 24 h to compare on either side.

    saved = Σ(heat·f − fuel). f is the fuel per heat before, fitted as a level for each shared band of load, plus slopes
    on the load and on the air's and the water's temperatures, so that a milder season is not credited to the action.
    Spells more than 5 K beyond the temperatures seen before are not judged. Source: our own, by least squares.

    >>> def at(fuel): return Running(*(np.full(30, value) for value in (1.0, 55.0, 9.0, fuel, 20.0, np.nan)))
    >>> round(saved_at_like_load(at(10.0), at(9.8))[0], 6)
    6.0
    """
    if not (bands := shared_bands(before, after)):
        return None
    fitted, judged = in_bands(before, bands), in_bands(after, bands)
    slopes = ["load"] * bool(np.ptp(before.load[fitted]) > LOAD_BAND / 10)
    for name in ("air", "water"):
        seen, later = getattr(before, name)[fitted], getattr(after, name)
        if np.isfinite(seen).mean() > 0.5 and np.isfinite(later).mean() > 0.5:
            judged &= (later >= np.nanmin(seen) - _REACH) & (later <= np.nanmax(seen) + _REACH)
            fitted &= np.isfinite(getattr(before, name))
            slopes += [name] * bool(np.nanstd(seen) > _LEAST_SWING)
    judged &= np.isin(after.load // LOAD_BAND, before.load[fitted] // LOAD_BAND)
    if min(before.hours[fitted].sum(), after.hours[judged].sum()) < LEAST_HOURS:
        return None

    def columns(side: Running, rows: Mask) -> Floats:
        levels = (in_bands(side, [band]) for band in bands)
        return (np.column_stack([*levels, *(getattr(side, name) for name in slopes)]) * side.heat[:, None])[rows]

    fit = np.linalg.lstsq(columns(before, fitted), before.fuel[fitted], rcond=None)[0]
    return float((columns(after, judged) @ fit - after.fuel[judged]).sum()), judged
