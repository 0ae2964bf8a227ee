"""The dashboard's process, as `boilerhouse.service.launch.command` starts it."""

import contextlib
import sys
from pathlib import Path

from boilerhouse.service.launch import SETTING_UP
from dashboard.app.server import serve
from engine.errors import BoilerhouseError

try:
    with contextlib.suppress(KeyboardInterrupt):
        serve(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), SETTING_UP in sys.argv[4:])
except BoilerhouseError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(error.exit_code)
