"""Salted password hashes. The prefix names the cost, so that a dearer one can be added beside it."""

import hashlib
import hmac
import secrets
import unicodedata

SHORTEST = 8


def hashed(password: str, salt: bytes | None = None) -> str:
    salt = salt or secrets.token_bytes(16)
    typed = unicodedata.normalize("NFKC", password).encode(errors="replace")
    digest = hashlib.scrypt(typed, salt=salt, n=2**15, r=8, p=3, maxmem=2**26, dklen=32)
    return f"scrypt1:{salt.hex()}:{digest.hex()}"


def matches(password: str, stored: str | None) -> bool:
    """It takes as long with nothing stored, so the time does not tell which names exist."""
    salt = bytes.fromhex(stored.split(":")[1]) if stored else None
    return hmac.compare_digest(hashed(password, salt), stored or "")
