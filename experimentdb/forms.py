"""The form with which curators publish."""

from collections.abc import Collection

from django import forms
from django.conf import settings
from django.http import QueryDict

from experimentdb.access import Actor
from experimentdb.core.terms import LONGEST_CITATION, LONGEST_LICENCE, Terms
from experimentdb.services import curation
from experimentdb.services.curation import Records

_OWN_LICENCE = "CC-BY-4.0"


class PublishForm(forms.Form):
    licence = forms.CharField(
        max_length=LONGEST_LICENCE,
        initial=_OWN_LICENCE,
        help_text="qnet knows no terms of its source. Check that they allow this licence.",
    )
    citation = forms.CharField(
        max_length=LONGEST_CITATION, required=False, help_text="How others should cite it."
    )

    @classmethod
    def for_records(cls, rows: Records, data: QueryDict | None = None) -> "PublishForm":
        """Return the form, filled in with the records' own terms, or else with their sources'."""
        form = cls(data)
        licence = form.fields["licence"]
        citation = form.fields["citation"]
        if sources := curation.source_terms(rows):
            licence.initial = _agreed({terms.licence for terms in sources})
            licence.help_text = (
                f"The {settings.QNET_SOURCE_NOUN} keeps its source's licence, "
                "which may also bind results made from it."
            )
            citation.initial = curation.credit_for(sources)
            citation.help_text = "The source's credit is always added."
        with_terms = rows.exclude(licence="").order_by()
        for name, field in form.fields.items():
            if stored := set(with_terms.values_list(name, flat=True).distinct()):
                field.initial = _agreed(stored)
            if len(stored) > 1:
                field.help_text = "The chosen records differ in this. What you enter replaces it."
        return form


def publish_and_tell(rows: Records, licence: str, citation: str, user: Actor) -> str:
    """Publish on these terms. Return sentences on what keeps another licence, if any does."""
    curation.publish(rows, licence, citation, user)
    sources = [terms for terms in curation.source_terms(rows) if terms.licence != licence]
    others = [
        f"{table.counted(number)} under {other}"
        for (table, other), number in curation.under_other_licences(rows, licence).items()
    ]
    shared = f"Public for another reason too, and so unchanged: {'; '.join(others)}."
    return f"{kept_terms(sources)} {shared if others else ''}".strip()


def _agreed(values: set[str]) -> str:
    return min(values) if len(values) == 1 else ""


def kept_terms(sources: Collection[Terms]) -> str:
    """Tell a curator which sources kept their own licence. The text is empty if none did."""
    licences = sorted({terms.licence for terms in sources})
    if not licences:
        return ""
    return f"{settings.QNET_SOURCE_NOUN.capitalize()} data stays under: {'; '.join(licences)}."
