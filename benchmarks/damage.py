"""Every page and sector of a store damaged in turn: `python -m benchmarks.damage STORE page sector noise bit`."""

import sys
import tempfile
from pathlib import Path

from tests.support.damaging import harms, sweep

if __name__ == "__main__":
    sound = Path(sys.argv[1]).read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        for how in sys.argv[2:]:
            print(how, dict(sweep(sound, Path(folder) / "harmed.db", harms(len(sound), how))), flush=True)
