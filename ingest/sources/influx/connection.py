"""Where the server is, and the secrets that open it. The plant file has checked the scheme, host and port."""

import json
from base64 import b64encode
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, quote_plus

from engine.errors import InputError
from engine.messages import msg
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
    proxy: str | None = None
    proxy_user: str | None = None
    proxy_password: str | None = field(default=None, repr=False)
    heed_quality: bool = True
    good_quality: tuple[str, ...] = ()
    append_only: bool | None = None  # None: as the server's version needs
    key: str = "source"  # of its table in the plant file

    def __post_init__(self) -> None:
        # Neither message quotes the value: it may hold a secret.
        if not self.url.isprintable() or set(self.url) & set("@?# "):
            raise InputError(
                f"{self.key}.url",
                msg("It must be a plain address such as http://localhost:8086, with no user, password or query"),
                msg("Give credentials with token_env, or with user and password_env"),
            )
        if self.token and not (self.token.isascii() and self.token.strip().isprintable()):
            raise InputError(
                f"{self.key}.token_env",
                msg("The token holds a line break or a character that no token has"),
                msg("Copy it into the environment variable again"),
            )

    @property
    def authorization(self) -> dict[str, str]:
        """Credentials travel in a header, because addresses end up in the logs of servers and proxies."""
        if self.token:
            return {"Authorization": f"Token {self.token.strip()}"}
        return _basic("Authorization", self.user, self.password)

    @property
    def proxy_authorization(self) -> dict[str, str]:
        return _basic("Proxy-Authorization", self.proxy_user, self.proxy_password)

    def without_secrets(self, text: str) -> str:
        """Text from a server or a library, with the secrets struck out in each form it might echo them."""
        headers = self.authorization | self.proxy_authorization
        secrets = [*(header.partition(" ")[2] for header in headers.values()), self.password, self.proxy_password]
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


def _basic(header: str, user: str | None, password: str | None) -> dict[str, str]:
    pair = f"{user or ''}:{password or ''}"
    return {header: f"Basic {b64encode(pair.encode()).decode()}"} if user or password else {}
