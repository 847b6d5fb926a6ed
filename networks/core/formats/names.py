"""The one name of each node, and the other ways in which records refer to it."""

from collections import Counter

from experimentdb.core.errors import count, did_you_mean, quoted, some
from networks.core.formats.draft import Draft, Site
from networks.core.model import caps


class Names:
    def __init__(self, draft: Draft) -> None:
        sites = draft.sites or _implied_sites(draft)
        keys: set[str] = set()
        for site in sites:
            if site.key in keys:
                raise draft.error(f"the node {quoted(site.key)} is listed twice", site.place)
            keys.add(site.key)
        labels = Counter(site.label or site.key for site in sites)
        if repeated := sorted(label for label, times in labels.items() if times > 1):
            draft.warn(f"nodes that share a label get their id added: {some(repeated)}")

        self.sites: dict[str, Site] = {}
        self._by_key: dict[str, str] = {}
        for site in sites:
            name = site.label or site.key
            if labels[name] > 1:
                name = draft.text(f"{name} ({site.key})", "the label", site.place)
            if name in self.sites:
                raise draft.error(f"the node {quoted(name)} is listed twice", site.place)
            self.sites[name] = site
            self._by_key[site.key] = name
        aliases = {a: self._by_key[key] for a, key in draft.aliases.items() if key in self._by_key}
        self._by_any = aliases | self._by_key | {name: name for name in self.sites}
        self._draft = draft

    def find(self, reference: str, draft: Draft, place: str) -> str:
        """The node that a record means. Its own file uses keys; another may also use names."""
        known = self._by_key if draft is self._draft else self._by_any
        for word in (draft.aliases.get(reference, ""), reference):
            if name := known.get(word) or self._by_any.get(word):
                return name
        hint = did_you_mean(reference, self._by_any)
        raise draft.error(f"unknown node {quoted(reference)}{hint}", place)

    def by_number(self) -> list[str] | None:
        """The names in the order of their ids, where all of those are numbers."""
        if not all(key.isdecimal() for key in self._by_key):
            return None
        return [self._by_key[key] for key in sorted(self._by_key, key=int)]


def _implied_sites(draft: Draft) -> list[Site]:
    places = {key: pair.place for pair in draft.links or draft.demands for key in pair[:2]}
    caps.at_most(len(places), caps.NODES, "nodes", draft.file)
    spellings = Counter(key.casefold() for key in places)
    if twins := sorted(key for key in places if spellings[key.casefold()] > 1):
        draft.warn(
            f"{count(len(twins), 'node')} differ only in case and are kept apart: {some(twins)}"
        )
    return [Site(key, place) for key, place in places.items()]
