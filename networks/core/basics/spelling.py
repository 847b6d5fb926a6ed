"""Matching names that differ only in case, accents or underscores."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache

from experimentdb.core.errors import did_you_mean, quoted, some

_PLAIN_LETTERS = str.maketrans("łøđħı_", "lodhi ")
"""Unicode does not split these letters into a plain one and an accent."""


@lru_cache(maxsize=20_000)
def folded(name: str) -> str:
    """Return the form in which "Birch_Bay", "birch bay" and "Bírch Bay" are equal."""
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN_LETTERS)
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


class Spellings:
    """Finds the name that a word stands for, and remembers the words that were spelt otherwise."""

    def __init__(self, names: Mapping[str, str]) -> None:
        """`names` maps each known way to refer to something to its name."""
        self._names = names
        self._respelt: dict[str, str] = {}

    @classmethod
    def of(cls, names: Iterable[str]) -> "Spellings":
        return cls({name: name for name in names})

    @cached_property
    def _by_folded(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for word, name in self._names.items():
            found[folded(word)].add(name)
        return dict(found)

    def knows(self, word: str) -> bool:
        return word in self._names or folded(word) in self._by_folded

    def find(self, word: str) -> str | None:
        """Return None if no name matches, or if several do."""
        if word in self._names:
            return self._names[word]
        matches = self._by_folded.get(folded(word), set())
        if len(matches) != 1:
            return None
        [self._respelt[word]] = matches
        return self._respelt[word]

    def hint(self, word: str) -> str:
        """The end of a message about a word that was not found."""
        if matches := self._by_folded.get(folded(word)):
            return f"; it could be {' or '.join(map(quoted, sorted(matches)[:5]))}"
        return did_you_mean(word, self._names)

    def warnings(self) -> list[str]:
        """One warning for all words that `find` matched loosely, if there were any."""
        if not self._respelt:
            return []
        pairs = some(f"{quoted(word)} as {quoted(name)}" for word, name in self._respelt.items())
        return [f"names are matched apart from case, accents and underscores: {pairs}"]
