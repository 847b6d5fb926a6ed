"""How to cite a published study: as a sentence, as BibTeX, and for search engines."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Max
from django.http import HttpRequest
from django.urls import reverse

from annealing.models import Study
from experimentdb.core import latex

_LICENCE_URLS = {
    "CC0-1.0": "https://creativecommons.org/publicdomain/zero/1.0/",
    "CC-BY-4.0": "https://creativecommons.org/licenses/by/4.0/",
    "CC-BY-SA-4.0": "https://creativecommons.org/licenses/by-sa/4.0/",
}
_METHOD = "https://arxiv.org/abs/2212.07854"


@dataclass(frozen=True)
class Author:
    name: str
    is_organisation: bool

    @classmethod
    def named(cls, text: str) -> "Author":
        """A name in braces is an organisation's, and so is one that BibTeX cannot read as a person's."""
        name = " ".join(text.split())
        if name.startswith("{") and name.endswith("}"):
            return cls(name[1:-1].strip(), is_organisation=True)
        joins_names = re.search(r"(^|[ ,])(and|&)([ ,]|$)", name, re.IGNORECASE)
        has_stray_comma = name.count(",") > 2 or name.endswith(",")  # At most "Last, Jr, First".
        return cls(name, is_organisation=bool(joins_names or has_stray_comma))

    @property
    def bibtex(self) -> str:
        """BibTeX neither splits nor abbreviates what stands in braces."""
        name = latex.escaped(self.name)
        return f"{{{name}}}" if self.is_organisation else name

    @property
    def creator(self) -> dict[str, str]:
        """The author in the terms of schema.org."""
        return {"@type": "Organization" if self.is_organisation else "Person", "name": self.name}


@dataclass(frozen=True)
class Citation:
    study: Study
    site: str
    """The site's address, without a slash at its end."""
    last_result: date
    """When the latest of its public results was stored."""

    @classmethod
    def of(cls, request: HttpRequest, study: Study) -> "Citation":
        latest = [
            results.aggregate(latest=Max("created"))["latest"]
            for results in (study.public_submissions(), study.decompositions.filter(published=True))
        ]
        site = request.build_absolute_uri("/").removesuffix("/")
        return cls(study, site, max(filter(None, latest), default=study.created).date())

    @property
    def url(self) -> str:
        return self.site + self.study.get_absolute_url()

    @property
    def authors(self) -> list[Author]:
        return [Author.named(name) for name in self.study.authors.split(";") if name.strip("{} ")]

    @property
    def dates(self) -> dict[str, str]:
        published = self.study.first_published
        return {
            "Started": self.study.created.date().isoformat(),
            "Latest result": self.last_result.isoformat(),
            **({"First published": published.date().isoformat()} if published else {}),
        }

    @property
    def year(self) -> int:
        return (self.study.first_published or self.last_result).year

    @property
    def bibtex(self) -> str:
        study = self.study
        note = f"Data set, with results up to {self.last_result}. Licence: {study.licence}."
        fields = {
            "author": " and ".join(author.bibtex for author in self.authors),
            # The inner braces keep a style from changing the title's capitals.
            "title": f"{{{latex.escaped(study.name)}}}",
            "year": self.year,
            "howpublished": "qnet study",
            "url": self.url,
            "note": latex.escaped(f"{note} {study.citation}"),
        }
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@misc{{qnet-study-{study.pk}-{self.year},\n{lines}}}\n"

    @property
    def dataset(self) -> dict[str, Any]:
        """A Dataset of schema.org."""
        study = self.study
        downloads = {
            "text/csv": f"{reverse('api:samples-csv')}?study={study.pk}",
            "application/vnd.apache.parquet": f"{reverse('api:samples-parquet')}?study={study.pk}",
        }
        if not study.public_submissions().exists():
            downloads = {}
        downloads["application/zip"] = reverse("api:study-archive", args=[study.pk])
        kind = "Samples of QUBOs that allocate optical circuits, each decoded and checked by qnet."
        licence = _LICENCE_URLS.get(study.licence) or {
            "@type": "CreativeWork",
            "name": study.licence,
        }
        document = {
            "@context": "https://schema.org",
            "@type": "Dataset",
            "name": study.name,
            "description": f"{study.description} {kind}".strip(),
            "url": self.url,
            "creator": [author.creator for author in self.authors],
            "license": licence,
            "creditText": study.citation,
            "citation": _METHOD,
            "dateCreated": self.dates["Started"],
            "dateModified": self.dates["Latest result"],
            "datePublished": self.dates.get("First published"),
            "keywords": [tag.name for tag in study.tags.all()],
            "isAccessibleForFree": True,
            "distribution": [
                {"@type": "DataDownload", "encodingFormat": media, "contentUrl": self.site + path}
                for media, path in downloads.items()
            ],
        }
        return {key: value for key, value in document.items() if value}
