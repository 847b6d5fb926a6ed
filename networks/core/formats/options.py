"""What a user can say about a network beside its file."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from experimentdb.core.errors import InputError
from networks.core.choices import DecimalMark, TableShape, Traffic
from networks.core.formats import typed
from networks.core.formats.meanings import ColumnChoice

SEEDS = 2**31
"""The number of different seeds, which run from 0 to SEEDS - 1."""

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


File = str | Path | Upload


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
        for name, quantity in QUANTITIES.items():
            if isinstance(given.get(name), str):
                given[name] = typed.typed_number(given[name], quantity, flag_of(name))
        columns = given.pop("column", None) or ()
        if isinstance(columns, Mapping):
            columns = [f"{meaning}={title}" for meaning, title in columns.items()]
        texts = [columns] if isinstance(columns, str) else columns
        choices = [choice for text in texts for choice in _BETWEEN_CHOICES.split(text)]
        return cls(**given, column=tuple(map(ColumnChoice.parse, choices)))

    def __post_init__(self) -> None:
        for name in _POSITIVE:
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"must be a number above 0, not {value}", flag_of(name))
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


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
