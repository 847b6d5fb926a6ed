"""How values look on a page."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django import template
from django.conf import settings
from django.contrib.humanize.templatetags.humanize import naturaltime
from django.urls import reverse
from django.utils.html import conditional_escape, format_html, json_script
from django.utils.safestring import mark_safe

from experimentdb.access import may_manage
from experimentdb.forms import PublishForm
from experimentdb.models import Record
from experimentdb.pages.figures import Figure
from experimentdb.pages.parts import Badge, Listing, PageLink, Quantity, with_query
from experimentdb.services.curation import private_additions, source_terms

register = template.Library()

_NUMBERS_SHOWN = 40


@register.filter
def shown(value: object) -> str:
    """Format a cell or a tile: a link, a badge, a time, a number or text. None becomes a dash."""
    if isinstance(value, PageLink):
        return format_html('<a href="{}">{}</a>', value.url, shown(value.text))
    if isinstance(value, Quantity):
        return value.text
    if isinstance(value, Badge):
        return badge(value.word)
    if isinstance(value, datetime):
        return format_html(
            '<time datetime="{0}" title="{0}">{1}</time>',
            value.isoformat(timespec="seconds"),
            naturaltime(value),
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if value != round(value) and value == round(value, 2):  # Such as a cost, which is exact.
            return f"{value:,}"
        without_decimals = value == round(value) or abs(value) >= 1000
        return f"{value:,.0f}" if without_decimals else f"{value:.4g}"
    return "–" if value is None else str(value)


@register.filter
def badge(word: str) -> str:
    tones = (tone for tone, words in settings.QNET_BADGE_TONES.items() if word in words)
    return format_html('<span class="badge {}">{}</span>', next(tones, ""), word)


@register.filter
def cells(row: Sequence[object], numeric: list[bool]) -> str:
    """Return the <td> elements of one row, with the numeric columns aligned to the right."""
    # A page can have thousands of cells, and a template loop or format_html_join is much slower.
    elements = (
        f'<td class="{"number" if right else ""}">{conditional_escape(shown(value))}</td>'
        for value, right in zip(row, numeric, strict=True)
    )
    return mark_safe("".join(elements))


@register.inclusion_tag("parts/navigation.html", takes_context=True)
def navigation(context: template.Context) -> dict[str, Any]:
    """The entries of the main menu that this user sees, with the current one marked."""
    user = context["user"]
    belongs_to = {"everyone": True, "users": user.is_authenticated, "curators": user.is_staff}
    entries = []
    for text, route, audience in settings.QNET_NAVIGATION:
        if belongs_to[audience]:
            url = reverse(route)
            is_current = context["request"].path.startswith(url)
            entries.append((text, url, is_current))
    return {"entries": entries}


@register.filter
def numbers(figure: Figure) -> Listing:
    """A figure as a table, for keyboards and screen readers."""
    rows = [list(row) for row in figure.rows[:_NUMBERS_SHOWN]]
    for row, url in zip(rows, figure.links, strict=False):
        row[0] = PageLink(row[0], url)
    more = len(figure.rows) - len(rows)
    note = f"The CSV file has {more:,} more rows." if more else ""
    return Listing("", figure.columns, rows, note=note)


@register.filter
def linked_data(document: dict[str, Any]) -> str:
    """A script element of JSON-LD, escaped as `json_script` does it."""
    return mark_safe(json_script(document).replace("application/json", "application/ld+json", 1))


@register.simple_tag(takes_context=True)
def here(context: template.Context, key: str, value: object) -> str:
    """Return this page's address with one query parameter changed."""
    return with_query(context["request"], **{key: value})


@register.inclusion_tag("parts/unpublished.html", takes_context=True)
def unpublished(context: template.Context, record: Record) -> dict[str, object]:
    """Tell users which changes to a record wait for a curator to publish it again."""
    if not context["user"].is_authenticated:
        return {}
    return {
        "record": record,
        "additions": private_additions(record),
        "edits": record.unpublished_edits(),
    }


@register.inclusion_tag("parts/record.html", takes_context=True)
def provenance(context: template.Context, record: Record) -> dict[str, Any]:
    """Show where a record came from and its terms, and to curators the form that publishes it."""
    meta = record._meta
    table = {"app": meta.app_label, "model": meta.model_name}
    user = context["user"]
    rows = type(record)._default_manager.filter(pk=record.pk)
    sources = sorted(source_terms(rows)) if user.is_authenticated else []
    return {
        "record": record,
        "table": table,
        "admin": f"admin:{meta.app_label}_{meta.model_name}_change",
        "user": user,
        "sources": sources,
        **unpublished(context, record),
        "may_delete": not record.published and may_manage(user, record),
        "form": PublishForm.for_records(rows) if user.is_staff else None,
    }
