"""Install the last commit into a new environment outside the checkout, and use it.

`python -m tests.try_install wheel` builds a wheel first; `python -m tests.try_install git` installs from a git URL.
"""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.browser import running, visit
from tests.support.needs import DATA, ROOT, free_port

PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")


def run(*argv: object, cwd: Path) -> str:
    return subprocess.run([str(one) for one in argv], cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"The installed program failed: {what}")


def try_commands(command: Path, folder: Path) -> None:
    plant, day = folder / "plant.toml", DATA / "inputs" / "clean.csv"
    plant.write_bytes((DATA / "steam.toml").read_bytes())
    run(command, "balance", plant, day, "--out", "out.csv", cwd=folder)
    with (folder / "out.csv").open(encoding="utf-8") as file:
        expect([row["status"] for row in csv.DictReader(file)] == ["ok"] * 24, "balance")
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


def main(way: str) -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory(prefix="boilerhouse-install-") as scratch:
        folder, what = Path(scratch), f"git+{ROOT.as_uri()}"
        if way == "wheel":
            run(*PIP, "wheel", "--no-deps", "--wheel-dir", "dist", what, cwd=folder)
            what = str(next((folder / "dist").glob("*.whl")))
        run(sys.executable, "-m", "venv", "--without-pip", "env", cwd=folder)
        run(*PIP, "--python", "env/bin/python", "install", "-c", ROOT / "constraints.txt", what, cwd=folder)
        try_commands(folder / "env/bin/boilerhouse", folder)
        try_demo(folder / "env/bin/boilerhouse", folder)
        print(f"Installed from {way}: the balance, the reports and the demo work.")


if __name__ == "__main__":
    main(*sys.argv[1:])
