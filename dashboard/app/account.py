"""Signing in and out. These are plain forms sent to the server, so a password never enters a page's state."""

import streamlit as st

from dashboard.kit import Page, show
from dashboard.kit.markup import Content, tag
from engine.messages import Amount, Message, msg


def render(page: Page) -> None:
    access = page.plant.file.access
    with st.container(key="account", width=420):
        if access is None:
            show.empty(page, msg("This dashboard is served on this computer only, and needs no sign-in."))
        elif page.visitor.name:
            _signed_in(page, by_password=not (access.oidc and st.user.is_logged_in))
        else:
            show.heading(page, msg("Sign in"))
            if access.users:
                _password_form(page)
            if access.oidc and st.button(page.label(msg("Sign in with your work account")), width="stretch"):
                st.login()
            if not (access.users or access.oidc):
                show.empty(page, msg("The plant file names no users, so everyone may look and nobody may change."))


def _signed_in(page: Page, by_password: bool) -> None:
    rights = {
        "change": msg("{name} may look and change.", name=page.visitor.name),
        "look": msg("{name} may look only.", name=page.visitor.name),
        None: msg("{name} is not among the people whom the plant file lets in.", name=page.visitor.name),
    }
    show.text(page, rights[page.visitor.right])
    if by_password:
        _form(page, "session/end", msg("Sign out"))
    elif st.button(page.label(msg("Sign out"))):
        st.logout()


def _password_form(page: Page) -> None:
    refused = st.query_params.get("refused", "")
    if refused == "0":
        show.notice(page, msg("The name or the password is wrong."), "alarm")
    elif refused.isdecimal() and len(refused) < 6:
        wait = Amount(int(refused), "s", 0)
        show.notice(page, msg("Too many wrong passwords. Try again in {wait}.", wait=wait), "alarm")
    name = tag("input", name="user", autocomplete="username", required="required")
    password = tag("input", name="password", type="password", autocomplete="current-password", required="required")
    labels = (page.display(msg("User name")), page.display(msg("Password")))
    _form(page, "session/start", msg("Sign in"), tag("label", labels[0], name), tag("label", labels[1], password))


def _form(page: Page, action: str, button: Message, *fields: Content) -> None:
    kept = [
        tag("input", type="hidden", name=f"keep_{key}", value=st.query_params[key])
        for key in ("lang", "units")
        if key in st.query_params
    ]
    st.html(tag("form.account", fields, kept, tag("button", page.display(button)), method="post", action=action))
