"""What the server does beside Streamlit: it signs people in and out, and serves the chart library."""

import logging
from importlib.resources import files
from urllib.parse import parse_qsl, urlencode, urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import FileResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from boilerhouse.caller import now as clock
from dashboard.access.sign_ins import COOKIE, Refused
from dashboard.kit.site import Site
from engine.series import SECOND

_log = logging.getLogger(__name__)
_LARGEST_FORM = 4096  # bytes
_POLICY = "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'self'"


class OwnContentOnly:
    """Has the browser refuse to load anything from another server."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Security-Policy"] = _POLICY
            await send(message)

        await self._app(scope, receive, with_policy)


def routes(site: Site) -> list[Route]:
    async def sign_in(request: Request) -> Response:
        access, form = site.access(), await _form(request)
        if access is None or form is None:
            return Response(status_code=403)
        name, address = form.get("user", "").strip()[:80], request.client.host if request.client else ""
        try:
            token = await run_in_threadpool(
                site.sign_ins.sign_in, access, name, form.get("password", ""), address, clock()
            )
        except Refused as refusal:
            _log.warning("A sign-in from %s was refused", address)
            return _go("/account", form, refused=str(-(-refusal.wait // SECOND)))
        response = _go("/", form)
        secure = request.headers.get("origin", "").startswith("https:")
        response.set_cookie(COOKIE, token, access.sign_in_lasts // SECOND, httponly=True, secure=secure)
        return response

    async def sign_out(request: Request) -> Response:
        if (form := await _form(request)) is None:
            return Response(status_code=403)
        site.sign_ins.sign_out(request.cookies.get(COOKIE, ""))
        response = _go("/", form)
        response.delete_cookie(COOKIE)
        return response

    async def chart_library(_: Request) -> Response:
        path = str(files("plotly") / "package_data" / "plotly.min.js")
        return FileResponse(path, media_type="text/javascript", headers={"Cache-Control": "max-age=86400"})

    return [
        Route("/session/start", sign_in, methods=["POST"]),
        Route("/session/end", sign_out, methods=["POST"]),
        Route("/plotly.min.js", chart_library),
    ]


async def _form(request: Request) -> dict[str, str] | None:
    """None for one that is too large, or was sent by another site's page."""
    if "origin" in request.headers and urlsplit(request.headers["origin"]).netloc != request.headers.get("host"):
        return None
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LARGEST_FORM:
            return None
    return dict(parse_qsl(body.decode(errors="replace")))


def _go(path: str, form: dict[str, str], **more: str) -> Response:
    query = urlencode({key: form[f"keep_{key}"] for key in ("lang", "units") if f"keep_{key}" in form} | more)
    return RedirectResponse(f"{path}?{query}" if query else path, 303)
