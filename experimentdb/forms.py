"""The form with which curators publish."""

from collections.abc import Collection

from django import forms
from django.conf import settings
from django.http import QueryDict

from experimentdb.core.terms import LONGEST_CITATION, LONGEST_LICENCE, Terms
from experimentdb.curation import credit_for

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
    def for_sources(
        cls, sources: Collection[Terms], data: QueryDict | None = None
    ) -> "PublishForm":
        """Return the form, filled in with the terms of the sources that the records rest on."""
        if not sources:
            return cls(data)
        licences = {terms.licence for terms in sources}
        offered = licences.pop() if len(licences) == 1 else ""
        form = cls(data, initial={"licence": offered, "citation": credit_for(sources)})
        form.fields["licence"].help_text = (
            f"The {settings.QNET_SOURCE_NOUN} keeps its source's licence, "
            "which may also bind results made from it."
        )
        form.fields["citation"].help_text = "The source's credit is always added."
        return form


def kept_terms(sources: Collection[Terms]) -> str:
    """Tell a curator which sources kept their own licence. The text is empty if none did."""
    licences = sorted({terms.licence for terms in sources})
    if not licences:
        return ""
    return f"{settings.QNET_SOURCE_NOUN.capitalize()} data stays under: {'; '.join(licences)}."
