import importlib
import sys
import tempfile
from pathlib import Path

MODULES = ("files", "influx", "reports", "targets", "sharing", "pages")

with tempfile.TemporaryDirectory(prefix="boilerhouse-bench-") as folder:
    print("| Work | Target | Measured | Met |\n|---|---|---|---|")
    for name in sys.argv[1:] or MODULES:
        for row in importlib.import_module(f"benchmarks.{name}").measure(Path(folder)):
            print(f"| {row.work} | {row.target} | {row.measured} | {'yes' if row.met else 'no'} |", flush=True)
