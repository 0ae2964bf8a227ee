"""A user's files and folders that are named like our packages."""

import subprocess
import sys

import pytest

from tests.support.needs import DATA, ROOT
from tests.support.plants import command

# As after `pip install -e`, however this checkout was installed: it is off the path, and is asked last.
EDITABLE = f"""
import sys
from importlib.machinery import PathFinder

class Editable:
    def find_spec(name, path=None, target=None):
        return None if path else PathFinder.find_spec(name, [{str(ROOT)!r}])

sys.path = [folder for folder in sys.path if folder != {str(ROOT)!r}]
sys.meta_path.append(Editable)
"""
LOAD = f"from boilerhouse import load_plant\nprint(*load_plant({str(DATA / 'steam.toml')!r}).boilers)"


def script(folder, text, name="script.py"):
    (folder / name).write_text(EDITABLE + text, encoding="utf-8")
    return subprocess.run([sys.executable, folder / name], capture_output=True, text=True, check=False)


def test_folders_and_a_dashboard_of_the_users_own_do_no_harm(tmp_path):
    for name in ("config", "engine", "ingest"):
        (tmp_path / name).mkdir()
    done = script(tmp_path, LOAD, "dashboard.py")
    assert (done.stdout, done.stderr) == ("B1\n", "")


@pytest.mark.parametrize("file", ["config.py", "engine.py", "ingest.py", "config/__init__.py"])
def test_a_module_in_the_way_is_named_and_not_run(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('it ran')")
    done = script(tmp_path, LOAD)
    assert done.stdout == ""
    assert f"ImportError: {tmp_path / file} hides the package" in done.stderr


@pytest.mark.parametrize(("file", "named"), [("config.py", "config.py"), ("config/mine.py", "config")])
def test_one_that_the_script_has_already_imported_is_named(tmp_path, file, named):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).touch()
    assert f"{tmp_path / named} hides the package" in script(tmp_path, f"import config\n{LOAD}").stderr


def test_the_command_says_so_in_one_line(tmp_path):
    (tmp_path / "engine.py").touch()
    done = command("--version", cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith(f'Error: {tmp_path / "engine.py"} hides the package "engine"')
    assert done.stderr.count("\n") == 1
