"""A proposed NOx calibration as a sheet."""

import numpy as np
import pandas as pd

from boilerhouse.desk.sheet import Sheet, figure
from boilerhouse.diagnostics.calibration import Proposal
from boilerhouse.output.table import Cell, Column, Table
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY

_DRIVERS = {
    "log_estimate": msg("The estimate itself"),
    "load": msg("Load"),
    "excess_air": msg("Excess air α"),
    "flue_temp": msg("Flue temperature"),
    "air_temp": msg("Cold air temperature"),
}
_MOST_POINTS = 400  # in the chart; more are taken by day


def calibration_sheet(proposal: Proposal) -> Sheet:
    trial, times = proposal.trial, proposal.times
    figures = [
        figure("factor", msg("Correction factor"), proposal.correction.factor, "", 3),
        figure("points", msg("Measurements used"), len(times), "", 0),
    ]
    notes = [
        msg(
            "Measured from {start} to {end}, and stated at {o2} O2.",
            start=Moment(int(times[0])),
            end=Moment(int(times[-1])),
            o2=Amount(proposal.setup.reference_o2, "%", 0),
        ),
        *(msg("The correction also follows: {driver}.", driver=_DRIVERS[name]) for name in proposal.correction.terms),
    ]
    warnings: list[Message] = []
    if trial is None:
        warnings.append(msg("With fewer than four measurements, none can be left out to check the error."))
    else:
        figures += [
            figure("error", msg("Error, calibrated"), trial.calibrated, "%"),
            figure("error_constant", msg("Error of a constant"), trial.constant, "%"),
            figure("error_uncalibrated", msg("Error, not calibrated"), trial.uncalibrated, "%", 0),
        ]
        notes.append(
            msg(
                "Errors are medians on the later half, of a fit to the earlier half alone. "
                "The stored correction is then fitted to both halves."
            )
        )
        if trial.calibrated > trial.constant:
            warnings.append(msg("A plain constant does better here: do not rely on how the estimate moves."))
    return Sheet(figures, [_chart(proposal)], notes, warnings)


def _chart(proposal: Proposal) -> Table:
    sample = proposal.sample
    lines = np.column_stack(
        [sample.measured, proposal.correction.applied(sample.estimate, sample.drivers), sample.estimate]
    )
    frame = pd.DataFrame(lines, proposal.times)
    if len(frame) > _MOST_POINTS:
        frame = frame.groupby(proposal.times // DAY * DAY + DAY // 2).median()
    names = {"measured": msg("Measured"), "calibrated": msg("Calibrated"), "uncalibrated": msg("Not calibrated")}
    columns = [Column("time", msg("Time")), *(Column(key, label, "mg/Nm3", 0) for key, label in names.items())]
    rows: list[list[Cell]] = [[Moment(int(time)), *values] for time, *values in frame.itertuples()]
    return Table.of(columns, rows, msg("Estimate against measurement"), key="history", chart="lines", up=msg("NOx"))
