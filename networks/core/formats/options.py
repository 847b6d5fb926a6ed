"""What a user can say about a network beside its file."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from experimentdb.core.errors import InputError
from networks.core.choices import DecimalMark, Traffic

SEEDS = 2**31
"""The number of different seeds, which run from 0 to SEEDS - 1."""

_POSITIVE = (
    "reach",
    "circuit_gbps",
    "max_circuits",
    "pairs",
    "scale",
    "mean",
    "km_per_unit",
    "link_km",
)
_EXCLUSIVE = (("demands", "traffic"), ("scale", "mean"), ("degrees", "km_per_unit"))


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

    def __post_init__(self) -> None:
        for name in _POSITIVE:
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"must be a number above 0, not {value}", _flag(name))
        for a, b in _EXCLUSIVE:
            if getattr(self, a) and getattr(self, b):
                raise InputError(f"give {_flag(a)} or {_flag(b)}, not both")
        if self.pairs and not self.traffic:
            raise InputError("goes with --traffic normal|gravity", "--pairs")
        if not 0 <= self.seed < SEEDS:
            raise InputError(f"must be 0 to {SEEDS - 1}, not {self.seed}", "--seed")
        # Parsing refuses a word that is not one of the choices.
        if self.traffic is not None:
            Traffic.parse(self.traffic)
        if self.decimal is not None:
            DecimalMark.parse(self.decimal)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
