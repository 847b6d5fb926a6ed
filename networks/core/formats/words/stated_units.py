"""Finding the unit that a column's title, or a text above a table, states.

A unit that qnet cannot convert is found too, so that it is refused and not overlooked. So is one with a
multiplier, as in "1000 km".
"""

import re
from itertools import pairwise

from networks.core.formats.words.units import is_unit

_OTHER_LENGTH = re.compile(r"ft|feet|foot|yd|yards?|nm|nmi|cm|mm", re.I)
_OTHER_RATE = re.compile(r"erl(angs?)?|[kmgt]?pps|[kmgt]?(i?b|bytes?|packets?)(/\w+|ps)?", re.I)
_OTHER = re.compile(r"hops|[mµun]s", re.I)
_RESPELLINGS = (
    (re.compile(r"(?<=\w{5})/(k?m|mi)\b"), r" in \1"),
    (re.compile(r"nautical[ _]miles?", re.I), "nmi"),
    (re.compile(r"(bits?|bytes?)[ _]per[ _]sec(ond)?", re.I), r"\1/s"),
    (re.compile(r"(?<=BIT)S?/S(EC)?\b"), "/s"),
    (re.compile(r"thousands?([ _]of)?", re.I), "1000"),
    (re.compile(r"millions?([ _]of)?", re.I), "1000000"),
    (re.compile(r"(?<![\d.,])(19|20)\d\d(?![\d.,])"), " "),  # A year is no multiplier.
    (re.compile(r"(?<=\d) ?([GT])\b"), r" \1bps"),
)
_WORD_OR_NUMBER = re.compile(r"\d[\d.,]*|[^\W\d_]+(?:[/_]s(?:ec)?(?![a-z])|/[a-z]{1,6}(?![a-z]))?")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_REMARKS = (
    "est",
    "new",
    "old",
    "now",
    "peak",
    "avg",
    "mean",
    "max",
    "min",
    "real",
    "air",
    "road",
    "duct",
)
_COUNTS = ("slots", "wavelengths", "channels", "circuits", "lambdas", "units")
_ANNOUNCING = (
    "in",
    "unit",
    "units",
    "length",
    "lengths",
    "distance",
    "distances",
    "traffic",
    "demand",
    "demands",
)


def is_other_length(unit: str) -> bool:
    return _OTHER_LENGTH.fullmatch(unit) is not None


def is_other_rate(unit: str) -> bool:
    return len(unit) > 1 and _OTHER_RATE.fullmatch(unit) is not None


def _is_any_unit(word: str) -> bool:
    return (
        is_unit(word)
        or is_other_length(word)
        or is_other_rate(word)
        or bool(_OTHER.fullmatch(word))
    )


def _tokens(text: str) -> list[str]:
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    return _WORD_OR_NUMBER.findall(text)


def _with_multiplier(before: str, unit: str) -> str:
    return f"{before} {unit}" if before[:1].isdecimal() else unit


def split_unit(title: str) -> tuple[str, str]:
    """Return a title such as "Link length (km)" without its unit and its brackets, and the unit."""
    outside = _BRACKETED.sub(" ", title)
    bracketed = _BRACKETED.findall(title)
    if unit := next(filter(None, map(_known_unit_among, bracketed)), ""):
        return outside, unit
    for text in (outside, _CAMEL_HUMP.sub(" ", outside)):
        tokens = _tokens(text)
        for place in reversed(range(len(tokens))):
            is_last_letter = 0 < place == len(tokens) - 1 and tokens[place] in ("m", "M", "G", "м")
            if is_last_letter or (len(tokens[place]) > 1 and _is_any_unit(tokens[place])):
                before = tokens[place - 1] if place else ""
                others = [
                    word for word in (*tokens[:place], *tokens[place + 1 :]) if word.lower() != "in"
                ]
                return " ".join(others), _with_multiplier(before, tokens[place])
    return outside, next((text.strip() for text in bracketed if _looks_like_a_unit(text)), "")


def _known_unit_among(bracketed: str) -> str:
    tokens = _tokens(bracketed)
    for before, word in pairwise(["", *tokens]):
        if _is_any_unit(word) and (
            len(word) > 1 or before in ("", "in") or word == tokens[-1] == "m"
        ):
            return _with_multiplier(before, word)
    return ""


def _looks_like_a_unit(bracketed: str) -> bool:
    """An abbreviation does, and so does whatever has a number, a slash or a per cent sign."""
    tokens = _tokens(bracketed.lower())
    if (
        len(tokens) == 1
        and tokens[0] not in _REMARKS
        and (len(tokens[0]) <= 4 or tokens[0] in _COUNTS)
    ):
        return True
    return "/" in bracketed or "%" in bracketed or any(token[0].isdecimal() for token in tokens)


def units_in_prose(text: str) -> list[str]:
    """Return the units that a text announces, as in "Traffic in Mbit/s". "Miles City" announces none."""
    found = [
        content.strip() for content in _BRACKETED.findall(text) if _is_any_unit(content.strip())
    ]
    tokens = [word for word in _tokens(text) if word != "of"]
    for earlier, before, word in zip(["", "", *tokens], ["", *tokens], tokens, strict=False):
        has_multiplier = before[:1].isdecimal()
        is_announced = (earlier if has_multiplier else before).lower() in _ANNOUNCING
        is_plain_rate = not has_multiplier and re.search(r"bps|bit", word, re.I) is not None
        could_be_a_name = word.istitle() and word != tokens[-1] and not is_plain_rate
        if _is_any_unit(word) and (is_announced or is_plain_rate) and not could_be_a_name:
            found.append(_with_multiplier(before, word))
    return found
