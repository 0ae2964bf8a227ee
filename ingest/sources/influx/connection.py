"""Where the server is, and the secrets that open it. The plant file has checked the scheme, host and port."""

import json
from base64 import b64encode
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, quote_plus

from engine.errors import InputError
from engine.series import SECOND, Millis


@dataclass(frozen=True)
class Connection:
    url: str
    database: str
    measurement: str
    token: str | None = field(default=None, repr=False)
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    timeout: Millis = 20 * SECOND
    retention_policy: str | None = None
    ca_file: Path | None = None

    def __post_init__(self) -> None:
        # Neither message quotes the value: it may hold a secret.
        if not self.url.isprintable() or set(self.url) & set("@?# "):
            raise InputError(
                "source.url",
                "It must be a plain address such as http://localhost:8086, with no user, password or query",
                "Give credentials with token_env, or with user and password_env",
            )
        if self.token and not (self.token.isascii() and self.token.strip().isprintable()):
            raise InputError(
                "source.token_env",
                "The token holds a line break or a character that no token has",
                "Copy it into the environment variable again",
            )

    @property
    def authorization(self) -> dict[str, str]:
        """Credentials travel in a header, because addresses end up in the logs of servers and proxies."""
        if self.token:
            return {"Authorization": f"Token {self.token.strip()}"}
        if self.user or self.password:
            pair = f"{self.user or ''}:{self.password or ''}"
            return {"Authorization": f"Basic {b64encode(pair.encode()).decode()}"}
        return {}

    def without_secrets(self, text: str) -> str:
        """Text from a server or a library, with the secrets struck out in each form it might echo them."""
        secrets = [header.partition(" ")[2] for header in self.authorization.values()] + [self.password or ""]
        forms = {
            form
            for secret in filter(None, secrets)
            for form in (
                secret,
                quote(secret),
                quote(secret, ""),
                quote_plus(secret),
                json.dumps(secret)[1:-1],
            )
        }
        for form in sorted(forms, key=len, reverse=True):
            text = text.replace(form, "***")
        return text
