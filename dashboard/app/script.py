"""What Streamlit runs for each visitor."""

import sys
from pathlib import Path

from dashboard.app.shell import run
from dashboard.kit.site import site_at

run(site_at(Path(sys.argv[1])))
