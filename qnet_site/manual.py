"""Serves the README and docs/ as pages of the site."""

import posixpath
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

from experimentdb.pages.parts import Option, page

_FRONT = "README.md"
_OTHER_FILES = ("CONTRIBUTING.md", "LICENSE")
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class ManualPage(NamedTuple):
    title: str
    html: SafeString


@cache
def _files() -> dict[str, str]:
    """Each file's path from the top of the project, by the name that it has in an address.

    Nothing else is served, whatever an address says.
    """
    root: Path = settings.QNET_MANUAL_ROOT
    in_docs = sorted(f"docs/{file.name}" for file in (root / "docs").iterdir() if file.is_file())
    paths = [_FRONT, *in_docs, *_OTHER_FILES]
    return {posixpath.basename(path).removesuffix(".md").lower(): path for path in paths}


def _url_of(path: str) -> str:
    [name] = (name for name, known in _files().items() if known == path)
    return reverse("manual") if path == _FRONT else reverse("manual-page", args=[name])


def _anchor(heading: str) -> str:
    """As GitHub makes it, so that links work in both places."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _relink(token: Token, folder: str) -> None:
    """Point a link to another file of the manual at that file's address here."""
    key = "src" if token.type == "image" else "href"
    target, mark, anchor = str(token.attrs.get(key, "")).partition("#")
    path = posixpath.normpath(posixpath.join(folder, target))
    if path in _files().values():
        token.attrs[key] = _url_of(path) + mark + anchor


@cache
def _rendered(path: str) -> ManualPage:
    """The first heading becomes the page's own."""
    _, title, _, *tokens = _MARKDOWN.parse((settings.QNET_MANUAL_ROOT / path).read_text("utf-8"))
    for token, following in zip(tokens, [*tokens[1:], title], strict=True):
        if token.type == "heading_open":
            token.attrs["id"] = _anchor(following.content)
        for child in token.children or ():
            _relink(child, posixpath.dirname(path))
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # Whatever can scroll must be within reach of the keyboard.
    html = html.replace("<pre>", '<pre tabindex="0">')
    html = html.replace("<table>", '<div class="scroll whole" tabindex="0"><table>')
    return ManualPage(title.content, mark_safe(html.replace("</table>", "</table></div>")))


def manual(request: HttpRequest, topic: str = "readme") -> HttpResponseBase:
    path = _files().get(topic)
    if path is None:
        raise Http404
    if not path.endswith(".md"):
        kind = None if "." in path else "text/plain"
        return FileResponse((settings.QNET_MANUAL_ROOT / path).open("rb"), content_type=kind)
    return _page_of(request, path)


def _page_of(request: HttpRequest, path: str) -> HttpResponse:
    contents = [
        Option("Overview" if one == _FRONT else _rendered(one).title, _url_of(one), one == path)
        for one in _files().values()
        if one.endswith(".md")
    ]
    return page(request, "manual.html", manual=_rendered(path), contents=contents)
