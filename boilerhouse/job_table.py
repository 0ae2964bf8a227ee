"""The service's jobs, in the order in which they run."""

from dashboard.display import Display
from dashboard.reports.job import issue
from ingest.alarms.job import watch
from ingest.jobs.calculate import calculate
from ingest.jobs.publish import publish
from ingest.jobs.retention import thin
from ingest.jobs.rounds import Job, plain
from ingest.sharing.job import advise
from ingest.targets.job import learn

JOBS = (
    Job("calculate", calculate),
    Job("learn", plain(learn), needs_all_results=True),
    Job("alarms", lambda turn: watch(turn.plant, turn.store, turn.now, Display.of(turn.plant))),
    Job("advise", plain(advise), needs_all_results=True),
    Job("publish", publish),
    Job("reports", plain(issue), needs_all_results=True),
    Job("retention", plain(thin), needs_all_results=True),
)
