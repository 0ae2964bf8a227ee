"""Our packages have common names, and Python looks beside the user's script before it looks where we are installed."""

import sys
from importlib.util import find_spec
from pathlib import Path

_HOME = Path(__file__).resolve().parents[1]


def find_own_packages() -> None:
    """Raises ImportError, naming the file, if another module would be imported in place of one of ours."""
    for name in ("engine", "config", "ingest"):
        spec = find_spec(name)
        if spec and not spec.origin and str(_HOME) not in sys.path:
            sys.path.append(str(_HOME))  # a bare folder hides an editable install, but no package on the path
            spec = find_spec(name)
        found = spec and (spec.origin or next(iter(spec.submodule_search_locations or ())))
        if found and Path(found).resolve().parent != _HOME / name:
            raise ImportError(f'{found} hides the package "{name}" of Boilerhouse. Rename it, or move it elsewhere.')
