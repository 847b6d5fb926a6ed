"""Tables and text for LaTeX, in which users' text stays text."""

from collections.abc import Iterable, Sequence

_ESCAPES = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "#$%&_"},
        # BibTeX counts braces even after a backslash, so these are written by name.
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After the end of a row, these would be read as its options.
        "[": "{[}",
        "*": "{*}",
        "µ": r"\textmu{}",
        "→": r"\(\to\)",
    }
)


def escaped(value: object) -> str:
    if value is None:
        return "--"
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return " ".join(text.split()).translate(_ESCAPES)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return tabular(columns, ([escaped(cell) for cell in row] for row in rows))


def tabular(
    columns: Sequence[str], rows: Iterable[Sequence[str]], packages: str = r"\usepackage{booktabs}"
) -> str:
    """The cells of `rows` are LaTeX already. The first column aligns left, and the others right."""

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    lines = [
        f"% This table needs {packages}",
        rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}",
        r"\toprule",
        line(map(escaped, columns)),
        r"\midrule",
        *map(line, rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
