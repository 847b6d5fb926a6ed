"""Traffic over time: a folder of matrices, or a generated day."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from experimentdb.core.errors import InputError
from networks.core.formats.options import File, ReadOptions, Upload
from networks.core.reading import read_network
from networks.core.scenario import Demand, Scenario

_NIGHT, _JITTER = 0.4, 0.04


class TimedMatrix(NamedTuple):
    label: str
    demands: tuple[Demand, ...]
    hours: float
    """How long it holds."""


def generated_day(scenario: Scenario, steps: int, seed: int) -> list[TimedMatrix]:
    """The scenario's demands are the evening peak, and the night has 40 % of them. Sources differ by up to an hour."""
    random = np.random.RandomState(seed)
    lag = dict(
        zip(scenario.index, random.uniform(-1, 1, len(scenario.nodes)).tolist(), strict=True)
    )
    day = []
    for hour in (24 * k / steps for k in range(steps)):
        demands = []
        for demand in scenario.demands:
            level = (
                _NIGHT
                + (1 - _NIGHT) * (1 + math.cos(math.pi * (hour - 19 - lag[demand.source]) / 12)) / 2
            )
            demands.append(
                demand._replace(
                    gbps=float(f"{demand.gbps * level * (1 - _JITTER * random.rand()):.4g}")
                )
            )
        day.append(
            TimedMatrix(f"{int(hour):02}:{int(hour * 60 % 60):02}", tuple(demands), 24 / steps)
        )
    return day


def matrix_files(folder: Path) -> list[Path]:
    """In the order of their names, with numbers by their value."""
    files = (
        [path for path in folder.iterdir() if path.is_file() and not path.name.startswith(".")]
        if folder.is_dir()
        else [folder]
    )
    return sorted(
        files,
        key=lambda path: [int(p) if p.isdecimal() else p for p in re.split(r"(\d+)", path.name)],
    )


def read_matrices(
    network: File, files: Sequence[File], options: ReadOptions
) -> tuple[Scenario, list[TimedMatrix]]:
    """The network with the first of them, and all of them. A mean applies to all together."""
    if not files:
        raise InputError("there are no traffic matrices to replay")
    each = [
        read_network(
            network, replace(options, demands=file, traffic=None, pairs=None, mean=None)
        ).scenario()
        for file in files
    ]
    sizes = [demand.gbps for one in each for demand in one.demands]
    if options.mean and sum(sizes):
        return read_matrices(
            network,
            files,
            replace(
                options, mean=None, scale=float(f"{options.mean * len(sizes) / sum(sizes):.6g}")
            ),
        )
    names = [Path(file.name if isinstance(file, Upload) else file).stem for file in files]
    hours, warnings = (
        _hours_apart(names),
        tuple(dict.fromkeys(text for one in each for text in one.warnings)),
    )
    return replace(each[0], warnings=warnings[:10]), [
        TimedMatrix(name[-60:], one.demands, hours) for name, one in zip(names, each, strict=True)
    ]


def _hours_apart(names: list[str]) -> float:
    """From times in the names, as SNDlib's 20040301-0005; else one."""
    try:
        times = [
            datetime.strptime(re.findall(r"\d{8}-\d{4}", name)[-1], "%Y%m%d-%H%M") for name in names
        ]
        return abs(median((b - a).total_seconds() for a, b in pairwise(times))) / 3600 or 1.0
    except (IndexError, ValueError):
        return 1.0
