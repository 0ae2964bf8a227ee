"""A plant file's text brought into line with new tables. What did not change keeps its comments and its place."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable

from config.former_names import FormerNames
from config.toml_text import toml_key, toml_value
from engine.errors import InputError
from engine.messages import msg

Tables = dict[str, Any]

_NAMED_SECTIONS = ("fuels", "boilers", "meters")
_HEADER = re.compile(r"""(?m)^([ \t]*\[\[?[ \t]*(\w+)[ \t]*\.[ \t]*)([\w-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')""")


def rewritten(text: str, tables: Tables, renames: FormerNames) -> str:
    """`tables` has the new names already. The result is read back, and must give exactly those tables."""
    try:
        plain = _with_new_headers(text.replace("\r\n", "\n"), renames)
        document = tomlkit.parse(plain)
        _update(document, tomllib.loads(plain), tables, ())
        result = tomlkit.dumps(document)
        faithful = tomllib.loads(result) == tables
    except (TOMLKitError, ValueError):
        faithful = False
    if not faithful:
        cause = msg("The plant file is laid out in a way that this page can't change safely")
        raise InputError("", cause, msg("Make this change in a text editor"))
    return result.replace("\n", "\r\n") if "\r\n" in text else result


def _with_new_headers(text: str, renames: FormerNames) -> str:
    """tomlkit can only delete a table and add another, which would lose its comments."""

    def header(found: re.Match[str]) -> str:
        [name] = tomllib.loads(f"{found[3]} = 0")
        new = renames.get((found[2], name))
        return found[0] if new is None else found[1] + toml_key(new)

    return _HEADER.sub(header, text) if renames else text


def _update(item: Any, was: Mapping[str, Any], wanted: Mapping[str, Any], path: tuple[str, ...]) -> None:
    for key in was.keys() - wanted.keys():
        del item[key]
    for key, value in wanted.items():
        if key in was and was[key] == value:
            continue
        if isinstance(value, dict) and isinstance(was.get(key), dict) and not isinstance(item[key], InlineTable):
            _update(item[key], was[key], value, (*path, key))
        elif is_rows(value) and is_rows(was.get(key)):
            _update_rows(item[key], was[key], value)
        else:
            item[key] = _made(value, () if isinstance(item, InlineTable) else (*path, key))


def is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _update_rows(rows: Any, was: list[Tables], wanted: list[Tables]) -> None:
    """A row that was only removed takes its own comment with it."""
    was = list(was)
    for at in reversed(range(len(was))):
        if len(was) > len(wanted) and was[at] not in wanted:
            del rows[at], was[at]
    for at in reversed(range(len(wanted), len(was))):
        del rows[at]
    for at, row in enumerate(wanted):
        if at >= len(was):
            rows.append(row if isinstance(rows, AoT) else _made(row, ()))
        elif isinstance(rows, AoT):
            _update(rows[at], was[at], row, ("", "", ""))
        elif row != was[at]:
            rows[at] = _made(row, ())


def _made(value: Any, path: tuple[str, ...]) -> Any:
    """As the manual writes it: a header for each boiler and fuel and for the signals, and one line for the rest."""
    headed = len(path) == 1 or (len(path) == 2 and path[0] in _NAMED_SECTIONS) or path[2:] == ("signals",)
    if isinstance(value, dict) and headed:
        table = tomlkit.table(len(path) == 1 and path[0] in _NAMED_SECTIONS and bool(value))
        for key in sorted(value, key=lambda key: key == "signals"):
            table[key] = _made(value[key], (*path, key))
        return table
    made: Any = tomlkit.value(toml_value(value))
    return made.multiline(True) if is_rows(value) and path else made
