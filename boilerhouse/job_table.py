"""The service's jobs, in the order in which they run."""

from ingest.jobs.calculate import calculate
from ingest.jobs.publish import publish
from ingest.jobs.retention import thin
from ingest.jobs.rounds import Job, plain
from ingest.sharing.job import advise

JOBS = (
    Job("calculate", calculate),
    Job("advise", plain(advise), needs_all_results=True),
    Job("publish", publish),
    Job("retention", plain(thin), needs_all_results=True),
)
