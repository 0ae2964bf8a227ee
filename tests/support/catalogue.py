"""Every `msg("...")` in the source, set against the Russian catalogues.

`python -m tests.support.catalogue PATH...` prints the gettext entries that those files or folders still need.
"""

import ast
import json
import sys
from pathlib import Path

from boilerhouse.output.catalogue import translations
from tests.support.needs import ROOT

SOURCE = [ROOT / floor for floor in ("boilerhouse", "dashboard", "ingest", "config", "engine")]


def calls(paths):
    """Each call to `msg`, with the place where it stands."""
    for path in paths:
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            found = [
                node
                for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "msg"
            ]
            yield from ((f"{file}:{node.lineno}", node) for node in sorted(found, key=lambda node: node.lineno))


def templates(paths):
    return {call.args[0].value: place for place, call in calls(paths) if isinstance(call.args[0], ast.Constant)}


def untranslated(paths):
    return [template for template in templates(paths) if template not in translations("ru")]


if __name__ == "__main__":
    for missing in untranslated([Path(argument) for argument in sys.argv[1:]] or SOURCE):
        print(f'msgid {json.dumps(missing, ensure_ascii=False)}\nmsgstr ""\n')
