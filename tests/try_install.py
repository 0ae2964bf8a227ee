"""Install the last commit into a new environment outside the checkout, and use it.

`python -m tests.try_install wheel` builds a wheel first; `python -m tests.try_install git` installs from a git URL.
Either is tried on this Python, and on each later one that we support and pyenv has.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from boilerhouse.caller import now
from config.demo import write_demo
from tests.support.browser import running, visit
from tests.support.needs import DATA, ROOT, free_port

PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
LATER_PYTHONS = ("3.12", "3.13")


def run(*argv: object, cwd: Path) -> str:
    return subprocess.run([str(one) for one in argv], cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"The installed program failed: {what}")


def try_balance(command: Path, folder: Path) -> None:
    plant, day = folder / "plant.toml", DATA / "inputs" / "clean.csv"
    plant.write_bytes((DATA / "steam.toml").read_bytes())
    run(command, "balance", plant, day, "--out", "out.csv", cwd=folder)
    with (folder / "out.csv").open(encoding="utf-8") as file:
        expect([row["status"] for row in csv.DictReader(file)] == ["ok"] * 24, "balance")


def try_bundled_files(command: Path, folder: Path) -> None:
    plant, day = folder / "plant.toml", DATA / "inputs" / "clean.csv"
    expect("17,380" in run(command, "fuel", plant, "ekibastuz_coal", cwd=folder), "the bundled fuels")
    run(command, "import", plant, day, cwd=folder)
    report = (command, "report", plant, "day", "2026-01-14", "--language", "ru", "--out")
    run(*report, "day.csv", cwd=folder)
    expect("КПД брутто" in (folder / "day.csv").read_text(encoding="utf-8"), "the translations")
    run(*report, "day.pdf", cwd=folder)
    expect(b"DejaVuSans" in (folder / "day.pdf").read_bytes(), "the bundled font")


def try_demo(command: Path, folder: Path) -> None:
    port = free_port()
    argv = [command, "demo", "--port", str(port), "--dir", folder / "demo"]
    with running(argv, port, cwd=folder, stdout=subprocess.DEVNULL) as (url, demo), visit(url) as tab:
        tab.get_by_text("% LHV").first.wait_for()
    expect(demo.returncode == 0, "the demo's clean stop")


def from_pyenv(version: str) -> Path | None:
    if not shutil.which("pyenv"):
        return None
    installed = run("pyenv", "versions", "--bare", cwd=ROOT).split()
    patches = [name for name in installed if name.removeprefix(f"{version}.").isdigit()]
    return Path(run("pyenv", "prefix", patches[-1], cwd=ROOT).strip()) / "bin" / "python" if patches else None


def install(python: Path, what: str, folder: Path) -> Path:
    """Gives the command. Compiling every module of every library would take longer than the rest of the trial."""
    run(python, "-m", "venv", "--without-pip", "env", cwd=folder)
    run(*PIP, "--python", "env/bin/python", "install", "--no-compile", "-c", ROOT / "constraints.txt", what, cwd=folder)
    return folder / "env/bin/boilerhouse"


def main(way: str) -> None:
    os.environ.pop("PYTHONPATH", None)
    own = "{}.{}".format(*sys.version_info)
    pythons = {own: Path(sys.executable)} | {one: from_pyenv(one) for one in LATER_PYTHONS if one != own}
    with tempfile.TemporaryDirectory(prefix="boilerhouse-install-") as scratch:
        what = f"git+{ROOT.as_uri()}"
        if way == "wheel":
            run(*PIP, "wheel", "--no-deps", "--wheel-dir", scratch, what, cwd=Path(scratch))
            what = str(next(Path(scratch).glob("*.whl")))
        for version, python in pythons.items():
            if python is None:
                print(f"Python {version}: not found through pyenv, so not tried.")
                continue
            folder, started = Path(scratch) / version, time.monotonic()
            folder.mkdir()
            command = install(python, what, folder)
            try_balance(command, folder)
            if version == own:  # the same files go to every Python
                try_bundled_files(command, folder)
            else:
                write_demo(folder / "demo", now(), days=1)  # a day shows the same page as 40, much sooner
            try_demo(command, folder)
            seconds = time.monotonic() - started
            print(f"Python {version}, from {way}: the balance and the demo work ({seconds:.0f} s).", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
