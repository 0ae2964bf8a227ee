"""Streamlit, set up for a control room: no statistics, no developer's tools and nothing from the internet."""

import gc
import importlib
import os
import secrets
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.middleware import Middleware
from streamlit import net_util

from boilerhouse.loading import without_collecting
from boilerhouse.service.launch import check_access, is_loopback
from config.access import Access
from dashboard.app.downloads import SignedInDownloads
from dashboard.app.routes import OwnContentOnly, routes
from dashboard.kit import charts
from dashboard.kit.site import site_at

_OPTIONS = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    "runner.magicEnabled": False,
    "server.baseUrlPath": "",
    "server.enableAgentApi": False,
    "server.enableCORS": True,
    "server.enableXsrfProtection": True,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "theme.base": "light",
    "theme.baseRadius": "4px",
    "theme.backgroundColor": "#e8eaec",
    "theme.borderColor": "#c3c9cf",
    "theme.primaryColor": charts.ACCENT,
    "theme.secondaryBackgroundColor": "#ffffff",
    "theme.showWidgetBorder": True,
    "theme.textColor": charts.INK,
}


def serve(path: Path, host: str, port: int, setting_up: bool = False) -> None:
    site = site_at(path)
    if site.is_set_up or not (setting_up and is_loopback(host)):
        check_access(site.plant(), host)
    forbid_address_lookups()
    access = site.access()
    # With no sign-in, only a name of this machine is answered: not a proxy's, nor one that a web site points here.
    hosts = ["*"] if access else ["localhost", "127.0.0.1", "::1", host]
    app = st.App(
        Path(__file__).with_name("script.py"),
        secrets=_identity_server(access),
        routes=routes(site),
        middleware=[Middleware(OwnContentOnly), Middleware(SignedInDownloads, site)],
    )
    with without_collecting():
        importlib.import_module("dashboard.app.shell")
    gc.freeze()  # Streamlit collects garbage after each refresh, and need not search the libraries for it
    app.run(config=_OPTIONS | {"server.address": host, "server.port": port, "server.allowedHosts": hosts})


def forbid_address_lookups() -> None:
    """Streamlit asks the internet for this machine's address when a page of another origin connects.

    It has no setting against that.
    """
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def _identity_server(access: Access | None) -> dict[str, Any] | None:
    if access is None or access.oidc is None:
        return None
    oidc = access.oidc
    return {
        "auth": {
            "redirect_uri": f"{oidc.dashboard_url}/oauth2callback",
            "cookie_secret": secrets.token_hex(32),
            "client_id": oidc.client_id,
            "client_secret": os.environ[oidc.client_secret_env],
            "server_metadata_url": oidc.server_metadata_url,
        }
    }
