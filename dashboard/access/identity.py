"""From what a browser presents to a name and a right."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from config.access import Access, Right
from engine.series import SECOND, Millis


class Visitor(NamedTuple):
    name: str  # empty until they sign in
    right: Right | None


AT_THE_MACHINE = Visitor("local", "change")


def identify(access: Access | None, user: str | None, claims: Mapping[str, Any], now: Millis) -> Visitor:
    """`user` has signed in by password; `claims` are an identity server's, already verified."""
    if access is None:
        return AT_THE_MACHINE
    if user is not None:
        return Visitor(user, access.users[user].may)
    anyones: Right | None = "look" if access.anyone_may_look else None
    if access.oidc and claims.get("is_logged_in") and now - claims.get("iat", 0) * SECOND < access.sign_in_lasts:
        email, subject = claims.get("email"), str(claims.get("sub") or "")
        address = str(email or claims.get(access.oidc.address_claim or "email") or "")
        confirmed = not email or str(claims.get("email_verified", True)).lower() == "true"
        right = access.oidc.right_of(address if confirmed else "", subject)
        return Visitor(address if address and confirmed else f"sub:{subject}", right or anyones)
    return Visitor("", anyones)
