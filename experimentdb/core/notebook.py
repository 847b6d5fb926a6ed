"""HTML for Jupyter, in which users' text stays text."""

from collections.abc import Mapping
from html import escape


def facts_html(caption: str, facts: Mapping[str, object]) -> str:
    """A table of one fact per row. Facts that are None or empty are left out."""
    rows = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(str(value))}</td></tr>"
        for name, value in facts.items()
        if value is not None and value != ""
    )
    return f"<table><caption>{escape(caption)}</caption>{rows}</table>"
