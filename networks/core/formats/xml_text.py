"""XML as a small tree that knows its lines. Entities are never expanded."""

import re
from dataclasses import dataclass, field
from pyexpat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from networks.core.formats.draft import Draft
from networks.core.model import caps

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


@dataclass(slots=True)
class Element:
    """Tags and attribute names are in lower case, without their namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def all(self, *path: str) -> list["Element"]:
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def value(self, *path: str) -> str | None:
        return next((element.text.strip() for element in self.all(*path)), None)


class _Builder:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.open: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
        self.parser = DefusedXMLParser(target=self)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        named = {key.lower(): value for key, value in attributes.items()}
        element = Element(
            tag.rpartition("}")[2].lower(), named, self.parser.parser.CurrentLineNumber
        )
        if len(self.open) > caps.NESTING:
            raise self.draft.too_deep(element.place)
        self.open[-1][0].children.append(element)
        self.open.append((element, []))

    def data(self, text: str) -> None:
        self.open[-1][1].append(text)

    def end(self, tag: str) -> None:
        element, pieces = self.open.pop()
        element.text = "" if element.children else "".join(pieces)

    def close(self) -> Element:
        return self.open[0][0].children[0]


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
        raise draft.error(cause, f"line {error.position[0]}") from None
