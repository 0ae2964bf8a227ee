"""`boilerhouse password`"""

import json
import sys
from typing import Annotated

import typer

from boilerhouse.service.passwords import SHORTEST, hashed
from engine.errors import InputError


def password(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name to sign in with.", show_default=False)],
    may: Annotated[str, typer.Option(metavar="look|change", help="What this user may do.")] = "change",
) -> None:
    """Ask for a password and print the plant-file lines for a dashboard user."""
    if may not in ("look", "change"):
        raise InputError("--may", f'"{may}" is not a right', "Use look or change")
    if not name or name != name.strip() or len(name) > 80 or not name.isprintable():
        raise InputError("NAME", "this name can't be used", "Use 1 to 80 printable characters")
    if sys.stdin.isatty():
        typed = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        typed = sys.stdin.readline().rstrip("\r\n")
    if len(typed) < SHORTEST:
        raise InputError("password", "it is too short", f"Use at least {SHORTEST} characters")
    print(f'\n[access.users.{json.dumps(name, ensure_ascii=False)}]\nmay = "{may}"\npassword_hash = "{hashed(typed)}"')
