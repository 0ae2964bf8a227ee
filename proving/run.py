"""Scores the product on the plants of score.py and of own/, on every core.

python proving/run.py [NAME or GROUP ...] [--seed N ...] [--keep DIR]

Each command runs in a process of its own, forked from one that has the product loaded.
"""

import argparse
import importlib
import os
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the plants fill the cores, and a fork copies no thread

import score

HERE = Path(__file__).parent
WARM = (
    *("boilerhouse.cli", "boilerhouse.targets", "boilerhouse.reports.build", "boilerhouse.reports.formats"),
    *("boilerhouse.jobs.rounds", "ingest.pipeline.importing"),
)


@cache
def trials():
    """By name: its groups, and how to build and judge it. Our own are also in `own` and in their file's group."""
    found = {}
    own = [importlib.import_module(f"own.{path.stem}") for path in sorted(HERE.glob("own/*.py"))]
    for module in score, *own:
        for group, plants in getattr(module, "TRIALS", {}).items():
            for name, trial in plants.items():
                if name in found:
                    sys.exit(f"Two plants are named {name}")
                found[name] = {group, *module.__name__.split(".")}, trial
    return found


class Forked(score.Product):
    def run(self, verb, *args):
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            if not (child := os.fork()):
                os._exit(self._main([verb, "plant.toml", *args], out, errors))
            failed = os.waitpid(child, 0)[1]
            out.seek(0), errors.seek(0)
            if failed:
                raise score.Refused(f"{verb}: {' '.join(errors.read().split())[-160:]}")
            return out.read()

    def _main(self, arguments, out, errors):
        try:
            os.chdir(self.folder)
            os.dup2(out.fileno(), 1), os.dup2(errors.fileno(), 2)
            sys.argv = ["boilerhouse", *arguments]
            sys.modules["boilerhouse.cli"].main()
        except SystemExit as end:
            return int(bool(end.code))
        except BaseException:
            traceback.print_exc()
            return 1
        finally:
            sys.stdout.flush(), sys.stderr.flush()
        return 0


def warm_up():
    for module in WARM:
        importlib.import_module(module)
    importlib.import_module("config.load").load_plant(HERE.parent / "config" / "demo.toml")


def misses(name, seed, keep):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(keep or scratch) / f"{name}-{seed}"
        folder.mkdir(parents=True)
        try:
            return score.misses(Forked(None, folder), *trials()[name][1], seed)
        except Exception as error:  # an answer that lacks a figure fails its own plant, and no other
            return [repr(error)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="plants or groups; by default all")
    parser.add_argument("--seed", type=int, nargs="+", default=[1])
    parser.add_argument("--keep", type=Path, help="a new folder to leave each plant's files in")
    given = parser.parse_intermixed_args()
    labels = {name: {name, *groups} for name, (groups, _) in trials().items()}
    if unknown := set(given.names).difference(*labels.values()):
        parser.error(f"no such plant or group: {', '.join(sorted(unknown))}")
    chosen = [name for name in labels if not given.names or labels[name] & set(given.names)]
    runs, failed = [(name, seed) for seed in given.seed for name in chosen], 0
    warm_up()
    with ProcessPoolExecutor(min(os.cpu_count(), len(runs), 4), get_context("fork")) as pool:
        started = [pool.submit(misses, *run, given.keep and given.keep.absolute()) for run in runs]
        for (name, seed), outcome in zip(runs, started, strict=True):
            print(f"{name}, seed {seed}: {'; '.join(outcome.result()) or 'right'}", flush=True)
            failed += bool(outcome.result())
    print(f"{len(runs) - failed} passed, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
