"""Signing in by name and password. Sign-ins are kept in memory, so a restart ends them all."""

import secrets
import threading
from typing import NamedTuple

from boilerhouse.service.passwords import matches
from config.access import Access
from engine.series import HOUR, MINUTE, SECOND, Millis

COOKIE = "boilerhouse_sign_in"
_FREE_TRIES = {"name": 3, "address": 10}  # one computer serves a whole shift
_LONGEST_WAIT = 5 * MINUTE
_FORGIVEN_AFTER = HOUR
_MOST_KEPT = 10_000


class Refused(Exception):
    """`wait` is how long until a password is looked at again; 0 means that this one was simply wrong."""

    def __init__(self, wait: Millis) -> None:
        super().__init__(wait)
        self.wait = wait


class _SignIn(NamedTuple):
    name: str
    password_hash: str
    time: Millis


class _Failures(NamedTuple):
    tries: int
    last: Millis


class SignIns:
    def __init__(self) -> None:
        self._sign_ins: dict[str, _SignIn] = {}
        self._failures: dict[tuple[str, str], _Failures] = {}
        self._one_at_a_time = threading.Lock()  # tries sent together must not get round the count

    def sign_in(self, access: Access, name: str, password: str, address: str, now: Millis) -> str:
        """A token for the cookie, or Refused."""
        counted = (("name", name), ("address", address))
        with self._one_at_a_time:
            self._failures = {key: one for key, one in self._failures.items() if now - one.last < _FORGIVEN_AFTER}
            if (wait := max(self._wait(key, now) for key in counted)) > 0:
                raise Refused(wait)
            user = access.users.get(name)
            if not matches(password, user.password_hash if user else None) or user is None:
                for key in counted:
                    self._failures[key] = _Failures(self._failures.get(key, _Failures(0, now)).tries + 1, now)
                raise Refused(0)
            self._failures.pop(("name", name), None)
            token = secrets.token_urlsafe(32)
            kept = list(self._sign_ins.items())[-_MOST_KEPT:]
            self._sign_ins = dict([*kept, (token, _SignIn(name, user.password_hash, now))])
            return token

    def sign_out(self, token: str) -> None:
        with self._one_at_a_time:
            self._sign_ins.pop(token, None)

    def name_of(self, access: Access, token: str, now: Millis) -> str | None:
        """Taking a user out of the plant file, or changing the password, ends their sign-ins."""
        found = self._sign_ins.get(token)
        if found is None or now - found.time >= access.sign_in_lasts:
            return None
        user = access.users.get(found.name)
        return found.name if user and user.password_hash == found.password_hash else None

    def _wait(self, key: tuple[str, str], now: Millis) -> Millis:
        tries, last = self._failures.get(key, (0, now))
        beyond = tries - _FREE_TRIES[key[0]]
        return 0 if beyond < 0 else last + min(5 * SECOND * 2 ** min(beyond, 10), _LONGEST_WAIT) - now
