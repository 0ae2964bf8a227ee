"""Streamlit gives a download or a picture to whoever has its address. Here it needs the sign-in that the pages need."""

import json
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.web.server.starlette.starlette_routes import BASE_ROUTE_MEDIA
from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME
from streamlit.web.server.starlette.starlette_websocket import _get_signed_cookie_with_chunks

from boilerhouse.caller import now as clock
from boilerhouse.output import Display
from dashboard.access.identity import identify
from dashboard.access.sign_ins import COOKIE
from dashboard.kit.site import Site
from engine.messages import msg


class SignedInDownloads:
    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app, self._site = app, site

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def uncached(message: Message) -> None:
            if message["type"] == "http.response.start":  # or a proxy could hand it to the next who asks
                MutableHeaders(scope=message)["Cache-Control"] = "private, no-store"
            await send(message)

        if scope["type"] != "http" or not scope["path"].startswith(f"/{BASE_ROUTE_MEDIA}/"):
            await self._app(scope, receive, send)
        elif self._may_look(Request(scope).cookies):
            await self._app(scope, receive, uncached)
        else:
            refusal = Display.of(self._site.plant())(msg("Sign in to the dashboard, and download the file there."))
            await PlainTextResponse(refusal, 403)(scope, receive, uncached)

    def _may_look(self, cookies: dict[str, str]) -> bool:
        access, now = self._site.access(), clock()
        user = self._site.sign_ins.name_of(access, cookies.get(COOKIE, ""), now) if access else None
        return identify(access, user, _claims(cookies) if access and access.oidc else {}, now).right is not None


def _claims(cookies: dict[str, str]) -> dict[str, Any]:
    """What `st.user` would hold. Streamlit has no public way to read it outside a page."""
    signed = _get_signed_cookie_with_chunks(cookies, USER_COOKIE_NAME)
    return json.loads(signed) if signed else {}
