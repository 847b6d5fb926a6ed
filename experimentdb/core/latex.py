"""Tables for LaTeX, in which users' text stays text."""

from collections.abc import Iterable, Sequence

from experimentdb.core.latex_text import spelled


def escaped(value: object) -> str:
    if value is None:
        return "--"
    return spelled(f"{value:.6g}" if isinstance(value, float) else str(value))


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
