"""Options that are one of a few words."""

from enum import StrEnum
from typing import Self

from experimentdb.core.errors import InputError, did_you_mean, quoted


class Choice(StrEnum):
    @classmethod
    def parse(cls, word: object) -> Self:
        words = [member.value for member in cls]
        if word not in words:
            hint = did_you_mean(str(word), words)
            raise InputError(f"{quoted(word)} is none of {', '.join(words)}{hint}")
        return cls(str(word))

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        """The words as Django's fields list them."""
        return [(member.value, member.value) for member in cls]
