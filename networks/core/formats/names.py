"""The one name of each node, and the other ways in which records refer to it."""

from collections import Counter

from experimentdb.core.errors import count, did_you_mean, quoted, some
from networks.core.formats.draft import Draft, Site
from networks.core.model import caps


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

    def find(self, reference: str, draft: Draft, place: str) -> str:
        """Return the name of the node that a record of `draft` refers to.

        Where one node's key is another's name, the network's own file means the key, and any
        other file means the name.
        """
        preferred = self._by_key if draft is self._draft else self._by_any
        for word in (draft.aliases.get(reference, ""), reference):
            if name := preferred.get(word) or self._by_any.get(word):
                return name
        hint = did_you_mean(reference, self._by_any)
        raise draft.error(f"unknown node {quoted(reference)}{hint}", place)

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
    spellings = Counter(key.casefold() for key in places)
    if twins := sorted(key for key in places if spellings[key.casefold()] > 1):
        draft.warn(
            f"{count(len(twins), 'node')} differ only in case and are kept apart: {some(twins)}"
        )
    return [Site(key, place) for key, place in places.items()]
