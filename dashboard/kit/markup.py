"""Building HTML in which any text is escaped unless it was built here too."""

import html
import re
from collections.abc import Iterable


class Html(str):
    """Markup that is safe as it stands."""

    __slots__ = ()


Content = str | None | Iterable["Content"]

_EMPTY_TAGS = {"img", "input"}
# No more than need be: screen readers are given a label with its backslashes.
_MARKDOWN = re.compile(r"([\\`*_\[\]<>~$|&]|^[-+#]|:(?=[^\W\d])|(?<=\d)[.)](?= ))")
# Streamlit finds links, emoji and arrows in text after Markdown's escapes are gone. A word joiner breaks them up.
_FOUND_LATER = re.compile(r"(:(?=//|[\w+/-]+:)(?!\d\d:)|www(?=\.)|@|-(?=[->])|<(?=[-=])|[>~](?==))", re.IGNORECASE)


def joined(*content: Content) -> Html:
    return Html("".join(_escaped(part) for part in content if part is not None))


def _escaped(part: str | Iterable[Content]) -> str:
    if isinstance(part, str):
        return part if isinstance(part, Html) else html.escape(part)
    return joined(*part)


def tag(element: str, /, *content: Content, **attributes: str) -> Html:
    """`element` is a name with any classes after it, such as "div.tile.alarm"."""
    name, *classes = element.split(".")
    given = {"class": " ".join(filter(None, classes))} | attributes
    opening = "".join(f' {key.replace("_", "-")}="{html.escape(value)}"' for key, value in given.items() if value)
    return Html(f"<{name}{opening}>" + ("" if name in _EMPTY_TAGS else f"{joined(*content)}</{name}>"))


def no_markdown(text: str) -> str:
    one_line = _FOUND_LATER.sub("\\1\u2060", re.sub(r"[ \t\r\n]+", " ", text))
    return _MARKDOWN.sub(r"\\\1", one_line.strip())
