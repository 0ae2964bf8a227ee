"""The dashboard's process, as `boilerhouse.service.launch.command` starts it."""

import contextlib
import sys
from pathlib import Path

from boilerhouse.loading import without_collecting
from engine.errors import BoilerhouseError

with without_collecting():
    from boilerhouse.service.launch import SETTING_UP
    from dashboard.app.server import serve

try:
    with contextlib.suppress(KeyboardInterrupt):
        serve(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), SETTING_UP in sys.argv[4:])
except BoilerhouseError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(error.exit_code)
