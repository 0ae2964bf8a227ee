"""Boilerhouse for a notebook or a script. Only the names here are public; see docs/python-api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from boilerhouse.api import BoilerhouseError, InputError, balance, fuel, import_files, load_plant, report, results

__all__ = ["BoilerhouseError", "InputError", "balance", "fuel", "import_files", "load_plant", "report", "results"]


def __getattr__(name: str) -> Any:
    """The names load on first use, since the command imports this package too and `--help` must be instant."""
    if name not in __all__:
        raise AttributeError(f"module 'boilerhouse' has no attribute {name!r}")
    import_module("boilerhouse.own_packages").find_own_packages()
    return getattr(import_module("boilerhouse.api"), name)
