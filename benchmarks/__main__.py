"""`python -m benchmarks [NAME...]` runs every case, or those of the parts or cases named."""

import os
import sys
import tempfile
from pathlib import Path
from pkgutil import resolve_name

CASES = {
    "files": ("day", "year", "tenfold", "usage"),
    "influx": ("catch_up", "live_100", "live_unlike", "live_1000"),
    **dict.fromkeys(("reports", "targets", "sharing", "pages"), ("measure",)),
}
_KNOWN = [*CASES, *(case for cases in CASES.values() for case in cases if case != "measure")]

asked = sys.argv[1:]
if unknown := [name for name in asked if name not in _KNOWN]:
    sys.exit(f"No case is called {unknown[0]}. Choose from: {', '.join(_KNOWN)}")
with tempfile.TemporaryDirectory(prefix="boilerhouse-bench-") as folder:
    print("| Work | Target | Measured | Met | Load average |\n|---|---|---|---|---|")
    for part, cases in CASES.items():
        for case in (case for case in cases if not asked or part in asked or case in asked):
            for row in resolve_name(f"benchmarks.{part}:{case}")(Path(folder)):
                met, load = "yes" if row.met else "no", os.getloadavg()[0]
                print(f"| {row.work} | {row.target} | {row.measured} | {met} | {load:.1f} |", flush=True)
