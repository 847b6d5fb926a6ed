"""XML as a small tree that knows its lines. Entities are never expanded."""

import re
from dataclasses import dataclass, field
from pyexpat import ErrorString
from typing import NamedTuple

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from networks.core.basics import caps
from networks.core.formats.draft import Draft

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


@dataclass(slots=True)
class Element:
    """An XML element. Its tag has no namespace, and its tag and attribute names are lower case."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def all(self, *path: str) -> list["Element"]:
        """Return the descendants that are reached through these tags, one tag per level."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def value(self, *path: str) -> str | None:
        """Return the text of the first such descendant, or None if there is none."""
        first_tag, *rest = path
        for child in self.children:
            if (
                child.tag == first_tag
                and (text := child.value(*rest) if rest else child.text.strip()) is not None
            ):
                return text
        return None


class _OpenElement(NamedTuple):
    """An element whose end tag is still to come."""

    element: Element
    text_pieces: list[str]


class _Builder:
    """Builds the tree. The parser calls `start`, `data`, `end` and `close` as it reads."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.document = Element("", {}, 0)
        self.open = [_OpenElement(self.document, [])]
        self.parser = DefusedXMLParser(target=self)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        _namespace, _, name = tag.rpartition("}")
        lowered = {key.lower(): value for key, value in attributes.items()}
        element = Element(name.lower(), lowered, self.parser.parser.CurrentLineNumber)
        if len(self.open) > caps.NESTING:
            raise self.draft.too_deep(element.place)
        self.open[-1].element.children.append(element)
        self.open.append(_OpenElement(element, []))

    def data(self, text: str) -> None:
        self.open[-1].text_pieces.append(text)

    def end(self, tag: str) -> None:
        element, text_pieces = self.open.pop()
        element.text = "" if element.children else "".join(text_pieces)

    def close(self) -> Element:
        return self.document.children[0]


def parse_xml(text: str, draft: Draft) -> Element:
    # The text is decoded already, so its declaration has no more to say.
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    parser = _Builder(draft).parser
    try:
        parser.feed(text)
        return parser.close()
    except DefusedXmlException:
        raise draft.error("declares XML entities, which are never expanded") from None
    except ParseError as error:
        cause = f"is not valid XML: {ErrorString(error.code)}"
        line, _column = error.position
        raise draft.error(cause, f"line {line}") from None
