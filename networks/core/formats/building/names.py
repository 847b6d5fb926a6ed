"""The one name of each node, and the other ways in which records refer to it."""

import re
from collections import Counter

from experimentdb.core.errors import quoted, some
from networks.core.basics import caps
from networks.core.basics.spelling import Spellings, folded
from networks.core.formats.draft import Draft, Site


class Names:
    """Gives each node of a draft a unique name, and finds the node that a record refers to.

    The name is the node's label, or its key if it has no label. Nodes that share a label get
    their key added, as in "Paris (7)".
    """

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self.sites = _sites_by_name(draft.sites or _implied_sites(draft), draft)
        self._by_key = {site.key: name for name, site in self.sites.items()}
        by_alias = {
            alias: self._by_key[key] for alias, key in draft.aliases.items() if key in self._by_key
        }
        by_name = {name: name for name in self.sites}
        self._by_any = by_alias | self._by_key | by_name
        self.spellings = Spellings(self._by_any)

    def knows(self, reference: str) -> bool:
        return self.spellings.knows(reference)

    def find(self, reference: str, draft: Draft, place: str) -> str:
        """Return the name of the node that a record of `draft` refers to.

        Where one node's key is another's name, the network's own file means the key, and any
        other file means the name.
        """
        preferred = self._by_key if draft is self._draft else self._by_any
        words = (draft.aliases.get(reference, ""), reference)
        for word in words:
            if name := preferred.get(word) or self._by_any.get(word):
                return name
        for word in filter(None, words):
            if name := self.spellings.find(word):
                return name
        if site := next(
            filter(None, map(Spellings.of(self._draft.amplifier_sites).find, words)), None
        ):
            raise draft.error(
                f"{quoted(site)} was taken as an amplifier site, since it has two spans and is no "
                "ROADM; give it the type ROADM to make it a node",
                place,
            )
        raise draft.error(
            f"unknown node {quoted(reference)}{self.spellings.hint(reference)}", place
        )

    def by_number(self) -> list[str] | None:
        """Return the names in the numerical order of their keys, or None if a key is no number."""
        if not all(key.isdecimal() for key in self._by_key):
            return None
        return [self._by_key[key] for key in sorted(self._by_key, key=int)]


def _sites_by_name(sites: list[Site], draft: Draft) -> dict[str, Site]:
    keys: set[str] = set()
    for site in sites:
        if site.key in keys:
            raise draft.error(f"the node {quoted(site.key)} is listed twice", site.place)
        keys.add(site.key)
    labels = Counter(site.label or site.key for site in sites)
    if repeated := sorted(label for label, times in labels.items() if times > 1):
        draft.warn(f"nodes that share a label get their id added: {some(repeated)}")

    by_name: dict[str, Site] = {}
    for site in sites:
        name = site.label or site.key
        if labels[name] > 1:
            name = draft.text(f"{name} ({site.key})", "the label", site.place)
        if name in by_name:
            raise draft.error(f"the node {quoted(name)} is listed twice", site.place)
        by_name[name] = site
    return by_name


def _implied_sites(draft: Draft) -> list[Site]:
    """For a file that lists no nodes, return those that its links or else its demands name."""
    places = {key: pair.place for pair in draft.links or draft.demands for key in pair.ends}
    caps.at_most(len(places), caps.NODES, "nodes", draft.file)
    # With no list of nodes to go by, two spellings may well be two nodes.
    first_spelt: dict[str, str] = {}
    twins = [
        f"{quoted(key)} looks like {quoted(first)}"
        for key in sorted(places, key=len)
        if (first := first_spelt.setdefault(_letters_and_numbers(key), key)) != key
    ]
    if twins:
        draft.warn(
            "names that differ only in case, accents, spaces or punctuation are kept apart: "
            + some(twins)
        )
    return [Site(key, place) for key, place in places.items()]


def _letters_and_numbers(name: str) -> str:
    """Return the form in which "St. Pölten" and "st polten" are equal, and "1-12" and "11-2" are not."""
    return (
        " ".join(re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<!\d)\W+(?!\d)", "", folded(name)))) or name
    )
