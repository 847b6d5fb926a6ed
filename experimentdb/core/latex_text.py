"""Any text as LaTeX that every engine compiles without a package, and that BibTeX keeps whole.

Each command stands in braces, which BibTeX takes for one letter. It would otherwise abbreviate
a name to half a command, or to the first byte of a character.
"""

import unicodedata

_TEXT_COMMANDS = {
    # BibTeX counts braces even after a backslash, so these are written by name.
    "{": "textbraceleft",
    "}": "textbraceright",
    "\\": "textbackslash",
    "^": "textasciicircum",
    "~": "textasciitilde",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
    "\N{MICRO SIGN}": "textmu",
    "–": "textendash",
    "—": "textemdash",
    "‘": "textquoteleft",
    "’": "textquoteright",
    "“": "textquotedblleft",
    "”": "textquotedblright",
    "°": "textdegree",
    "€": "texteuro",
    "£": "pounds",
    "©": "copyright",
    "®": "textregistered",
    "§": "S",
    "…": "dots",
    **dict(zip("ßæÆœŒøØłŁı", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"], strict=True)),
}
_T1_LETTERS = dict(zip("ðÐþÞđĐŋŊ", ["dh", "DH", "th", "TH", "dj", "DJ", "ng", "NG"], strict=True))
"""Letters that the default font encoding lacks."""
_SMALL_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi "
    "pi rho varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_MATH_COMMANDS = {
    **dict(zip("αβγδεζηθικλμνξπρςστυφχψω", _SMALL_GREEK.split(), strict=True)),
    **dict(zip("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITAL_GREEK.split(), strict=True)),
    **dict(
        zip(
            "≤≥≠≈≡∼∝∈", ["leq", "geq", "neq", "approx", "equiv", "sim", "propto", "in"], strict=True
        )
    ),
    **dict(
        zip(
            "±×÷·∞√∑∂",
            ["pm", "times", "div", "cdot", "infty", "surd", "sum", "partial"],
            strict=True,
        )
    ),
    **dict(zip("→←↔⇒", ["to", "gets", "leftrightarrow", "Rightarrow"], strict=True)),
}
_SPELLINGS = {
    **{sign: f"\\{sign}" for sign in "#$%&_"},
    # After the end of a row, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
    **{sign: rf"{{\{name}}}" for sign, name in _TEXT_COMMANDS.items()},
    **{sign: rf"{{\UseTextSymbol{{T1}}{{\{name}}}}}" for sign, name in _T1_LETTERS.items()},
    **{sign: rf"{{\ensuremath{{\{name}}}}}" for sign, name in _MATH_COMMANDS.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # Greek that looks like Latin.
    **{sign: rf"{{\textsuperscript{{{digit}}}}}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{sign: rf"{{\textsubscript{{{digit}}}}}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "\N{MINUS SIGN}": r"{\ensuremath{-}}",
}
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": r"\`",
    "\N{COMBINING ACUTE ACCENT}": r"\'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\^",
    "\N{COMBINING TILDE}": r"\~",
    "\N{COMBINING MACRON}": r"\=",
    "\N{COMBINING BREVE}": r"\u",
    "\N{COMBINING DOT ABOVE}": r"\.",
    "\N{COMBINING DIAERESIS}": r"\"",
    "\N{COMBINING RING ABOVE}": r"\r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": r"\H",
    "\N{COMBINING CARON}": r"\v",
    "\N{COMBINING DOT BELOW}": r"\d",
    "\N{COMBINING COMMA BELOW}": r"\textcommabelow",
    "\N{COMBINING CEDILLA}": r"\c",
    "\N{COMBINING OGONEK}": r"\UseTextAccent{T1}{\k}",
}


def spelled(text: str) -> str:
    """Return the text as one line of LaTeX, in which nothing acts as markup."""
    line = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(_spelled_character(character) for character in line if character.isprintable())


def _spelled_character(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if character.isascii():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            letter = f"{_ACCENTS[mark]}{{{letter}}}"
        return f"{{{letter}}}"
    # XeLaTeX and LuaLaTeX, which have \Uchar, take any character. pdfLaTeX prints its number.
    return rf"{{\ifdefined\Uchar {character}\else[U+{ord(character):04X}]\fi}}"
