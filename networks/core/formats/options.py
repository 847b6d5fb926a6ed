"""What a user can say about a network beside its file."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from types import NoneType
from typing import Any, NamedTuple

from experimentdb.core.errors import InputError, quoted
from networks.core.choices import DecimalMark, TableShape, Traffic
from networks.core.formats.words import typed
from networks.core.formats.words.meanings import ColumnChoice

SEEDS = 2**31
"""The number of different seeds, which run from 0 to SEEDS - 1."""

LARGEST_NUMBER = 1e18
"""No length, rate or count in a file or an option is larger."""

QUANTITIES = {
    "reach": typed.LENGTH,
    "link_km": typed.LENGTH,
    "km_per_unit": typed.SMALL_LENGTH,
    "circuit_gbps": typed.LINE_RATE,
    "mean": typed.SMALL_RATE,
    "scale": typed.FACTOR,
}
_POSITIVE = (*QUANTITIES, "max_circuits", "pairs")
_EXCLUSIVE = (
    ("demands", "traffic"),
    ("scale", "mean"),
    ("degrees", "km_per_unit"),
    ("modes", "reach"),
    ("modes", "circuit_gbps"),
)
_BETWEEN_CHOICES = re.compile(r"[,;]\s*(?=[\w/]+\s*=)")


class Upload(NamedTuple):
    """A file that is already in memory."""

    name: str
    data: bytes

    def __str__(self) -> str:
        return self.name


File = str | Path | Upload

_TYPES: tuple[tuple[Iterable[str], tuple[type, ...], str], ...] = (
    (QUANTITIES, (int, float, NoneType), "a number"),
    (("max_circuits", "pairs"), (int, NoneType), "a whole number"),
    (("seed",), (int,), "a whole number"),
    (("mirror", "degrees", "duplex", "protect"), (bool, int, NoneType), "true or false"),
    (("traffic", "unit", "charset", "decimal", "table"), (str, NoneType), "text"),
    (("demands", "modes"), (str, PathLike, Upload, NoneType), "a file"),
    (("transceivers",), (str, PathLike, Upload, int, float, NoneType), "a number or a file"),
)
"""What the options may be, since a program can pass anything."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command-line option of its name; docs/formats.md explains them."""

    demands: File | None = None
    transceivers: File | int | None = None
    reach: float | None = None
    circuit_gbps: float | None = None
    max_circuits: int | None = None
    traffic: Traffic | str | None = None
    pairs: int | None = None
    unit: str | None = None
    scale: float | None = None
    mean: float | None = None
    mirror: bool = False
    degrees: bool = False
    km_per_unit: float | None = None
    link_km: float | None = None
    charset: str | None = None
    decimal: DecimalMark | str | None = None
    seed: int = 1
    column: tuple[ColumnChoice, ...] = ()
    table: TableShape | str | None = None
    duplex: bool = False
    modes: File | None = None
    protect: bool = False

    @classmethod
    def as_typed(cls, **given: Any) -> "ReadOptions":
        """Take numbers as text too, and `column` as texts of the form MEANING=TITLE or as a mapping."""
        given = {name: without_numpy(value) for name, value in given.items()}
        for name, quantity in QUANTITIES.items():
            if isinstance(given.get(name), str):
                given[name] = typed.typed_number(given[name], quantity, flag_of(name))
        columns = _column_choices(given.pop("column", None))
        return cls(**given, column=columns)

    def __post_init__(self) -> None:
        for names, types, in_words in _TYPES:
            for name in names:
                check_type(getattr(self, name), types, in_words, flag_of(name))
        for name in _POSITIVE:
            if (value := getattr(self, name)) is not None and not 0 < value <= LARGEST_NUMBER:
                bound = f"of at most {LARGEST_NUMBER:g}" if 0 < value < math.inf else "above 0"
                raise InputError(f"must be a number {bound}, not {value}", flag_of(name))
        for a, b in _EXCLUSIVE:
            if getattr(self, a) and getattr(self, b):
                raise InputError(f"give {flag_of(a)} or {flag_of(b)}, not both")
        if self.pairs and not self.traffic:
            raise InputError("goes with --traffic normal|gravity", "--pairs")
        if not 0 <= self.seed < SEEDS:
            raise InputError(f"must be 0 to {SEEDS - 1}, not {self.seed}", "--seed")
        # Parsing refuses a word that is not one of the choices.
        if self.traffic is not None:
            Traffic.parse(self.traffic)
        if self.decimal is not None:
            DecimalMark.parse(self.decimal)
        if self.table is not None:
            TableShape.parse(self.table)


def without_numpy(value: object) -> object:
    """Turn a number of NumPy's, as from a sweep over `np.arange`, into Python's."""
    return value.item() if getattr(value, "shape", None) == () and hasattr(value, "item") else value


def check_type(value: object, types: tuple[type, ...], in_words: str, place: str) -> None:
    """Refuse a program's value of another type, or an integer too large to compute with.

    Python takes True for the number 1, but here it is no number.
    """
    if not isinstance(value, types) or (isinstance(value, bool) and bool not in types):
        raise InputError(f"must be {in_words}, not {quoted(value)}", place)
    if isinstance(value, int) and abs(value) > LARGEST_NUMBER:
        raise InputError(f"is beyond the limit of {LARGEST_NUMBER:g}", place)


def _as_text(meaning: object, title: object) -> str:
    check_type(meaning, (str,), "a mapping whose keys are texts", "--column")
    check_type(without_numpy(title), (str, int), "a mapping to titles or numbers", "--column")
    return f"{meaning}={title}"


def _column_choices(columns: object) -> tuple[ColumnChoice, ...]:
    if isinstance(columns, Mapping):
        columns = [_as_text(meaning, title) for meaning, title in columns.items()]
    elif columns is None or isinstance(columns, str):
        columns = [columns] if columns else []
    listed = list(columns) if isinstance(columns, Iterable) else [columns]
    for text in listed:
        check_type(text, (str,), "texts such as 'km=weight', or a mapping", "--column")
    return tuple(
        ColumnChoice.parse(choice)
        for text in listed
        for choice in _BETWEEN_CHOICES.split(str(text))
    )


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
