"""The plant file's keys for who may look at the dashboard and who may change things."""

import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from config.fields import Duration, Table, Text, Variable
from config.mistakes import Mistake
from engine.messages import msg
from engine.series import HOUR, MINUTE

Right = Literal["look", "change"]
_HASH = re.compile(r"scrypt1:[0-9a-f]{32}:[0-9a-f]{64}")


def _password_hash(given: object) -> str:
    # It is never quoted back: it may be the password itself.
    if not (isinstance(given, str) and _HASH.fullmatch(given)):
        raise Mistake(msg("this is not a password hash"), msg("Make one with `boilerhouse password NAME`"))
    return given


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    if not parts.hostname or parts.scheme not in ("http", "https"):
        raise Mistake(msg("this is not a web address"), msg('Write it like "https://boilers.example.org"'))
    return url.rstrip("/")


def _person(text: str) -> str:
    if re.fullmatch(r"sub:\S+", text):
        return text  # an identifier's case matters
    if not re.fullmatch(r"(\*|[^@\s*]+)@[^@\s*]+", text):
        cure = msg(
            'Write "name@example.org", "*@example.org" for all, or "sub:" and the identifier of one who has none'
        )
        raise Mistake(msg('"{text}" is not an e-mail address', text=text), cure)
    return text.lower()


WebAddress = Annotated[Text, AfterValidator(_web_address)]
People = list[Annotated[Text, AfterValidator(_person)]]


class User(Table):
    """`[access.users.NAME]`"""

    may: Right
    password_hash: Annotated[str, PlainValidator(_password_hash), Field(repr=False)]


class Oidc(Table):
    """`[access.oidc]`"""

    server_metadata_url: WebAddress
    client_id: Text
    client_secret_env: Variable
    dashboard_url: WebAddress  # as people type it
    may_look: People = Field(default_factory=list)
    may_change: People = Field(default_factory=list)
    address_claim: Text | None = None  # where the address is, for those who have no `email`

    def right_of(self, address: str, subject: str = "") -> Right | None:
        names = {address.lower(), f"*@{address.lower().rpartition('@')[2]}"} if "@" in address else set()
        names = {name for name in names if not name.startswith("sub:")} | {f"sub:{subject}"}
        return "change" if names & set(self.may_change) else "look" if names & set(self.may_look) else None


class Access(Table):
    """`[access]`"""

    anyone_may_look: bool = False
    sign_in_lasts: Duration = 13 * HOUR
    users: dict[str, User] = Field(default_factory=dict)
    oidc: Oidc | None = None

    @model_validator(mode="after")
    def _lets_somebody_in(self) -> Self:
        if not (self.anyone_may_look or self.users or (self.oidc and (self.oidc.may_look or self.oidc.may_change))):
            cure = msg(
                "Add a user with `boilerhouse password NAME`, list people under oidc, or set anyone_may_look = true"
            )
            raise Mistake(msg("it lets nobody in"), cure)
        if self.sign_in_lasts < MINUTE:
            raise Mistake(msg("this is too short"), msg('Use a time such as "13 h"'), "sign_in_lasts")
        return self
