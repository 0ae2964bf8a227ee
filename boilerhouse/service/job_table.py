"""The service's jobs, in the order in which they run."""

from boilerhouse.alarms.job import watch
from boilerhouse.answers.job import review
from boilerhouse.jobs.backups import DatedBackups
from boilerhouse.jobs.calculate import calculate
from boilerhouse.jobs.mend import Mending
from boilerhouse.jobs.publish import publish
from boilerhouse.jobs.retention import thin
from boilerhouse.jobs.rounds import Job, plain
from boilerhouse.output import Display
from boilerhouse.reports.job import issue
from boilerhouse.sharing.job import advise
from boilerhouse.targets.job import learn

JOBS = (
    Job("mend", Mending()),
    Job("calculate", calculate),
    Job("learn", plain(learn), needs_all_results=True),
    Job("alarms", lambda turn: watch(turn.plant, turn.store, turn.now, Display.of(turn.plant))),
    Job("advise", plain(advise), needs_all_results=True),
    Job("answers", plain(review), needs_all_results=True),
    Job("publish", publish),
    Job(
        "reports", lambda turn: issue(turn.plant, turn.store, turn.now, stopping=turn.stopping), needs_all_results=True
    ),
    Job("backup", DatedBackups(), needs_all_results=True),
    Job("retention", plain(thin), needs_all_results=True),
)
