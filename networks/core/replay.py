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

_NIGHT = 0.4
"""The lowest traffic of a generated day, as a share of the peak."""
_PEAK_HOUR = 19
_JITTER = 0.04
"""Each demand is lowered at random by up to this share."""


class TimedMatrix(NamedTuple):
    label: str
    demands: tuple[Demand, ...]
    hours: float
    """How long it holds."""
    protected: tuple[tuple[str, str], ...] | None = None
    """The ends of its protected demands. None leaves that to the network."""
    warnings: tuple[str, ...] = ()
    """What was assumed on reading it."""


def generated_day(scenario: Scenario, steps: int, seed: int) -> list[TimedMatrix]:
    """A day of traffic in equal steps, whose evening peak is the scenario's demands.

    The night has 40 % of the peak. Each source node runs up to an hour early or late.
    """
    random = np.random.RandomState(seed)
    lags = random.uniform(-1, 1, len(scenario.nodes)).tolist()
    lag_hours = dict(zip(scenario.index, lags, strict=True))
    day = []
    for step in range(steps):
        hour = 24 * step / steps
        demands = []
        for demand in scenario.demands:
            level = _share_of_peak(hour - _PEAK_HOUR - lag_hours[demand.source])
            gbps = demand.gbps * level * (1 - _JITTER * random.rand())
            demands.append(demand._replace(gbps=float(f"{gbps:.4g}")))
        label = f"{int(hour):02}:{int(hour * 60 % 60):02}"
        day.append(TimedMatrix(label, tuple(demands), 24 / steps))
    return day


def _share_of_peak(hours_after_peak: float) -> float:
    return _NIGHT + (1 - _NIGHT) * (1 + math.cos(math.pi * hours_after_peak / 12)) / 2


def matrix_files(folder: Path) -> list[Path]:
    """Return the folder's visible files by name, with 9 before 10. A file stands for itself."""
    files = (
        [path for path in folder.iterdir() if path.is_file() and not path.name.startswith(".")]
        if folder.is_dir()
        else [folder]
    )
    return sorted(files, key=lambda path: natural_order(path.name))


def natural_order(name: str) -> list[int | str]:
    """Split a file's name into text and numbers, so that the numbers compare by their value."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def read_matrices(
    network: File, files: Sequence[File], options: ReadOptions
) -> tuple[Scenario, list[TimedMatrix]]:
    """Read traffic matrices. Return the network with the first matrix, and all the matrices.

    `options.mean` scales all matrices by one factor, so that their differences remain.
    """
    if not files:
        raise InputError("there are no traffic matrices to replay")
    scenarios = [
        read_network(
            network, replace(options, demands=file, traffic=None, pairs=None, mean=None)
        ).scenario()
        for file in files
    ]
    sizes = [demand.gbps for scenario in scenarios for demand in scenario.demands]
    if options.mean and sum(sizes):
        scale = float(f"{options.mean * len(sizes) / sum(sizes):.6g}")
        return read_matrices(network, files, replace(options, mean=None, scale=scale))
    names = [Path(file.name if isinstance(file, Upload) else file).stem for file in files]
    hours = _hours_apart(names)
    warnings = tuple(dict.fromkeys(text for scenario in scenarios for text in scenario.warnings))
    matrices = [
        TimedMatrix(name[-60:], scenario.demands, hours, scenario.protected, _assumptions(scenario))
        for name, scenario in zip(names, scenarios, strict=True)
    ]
    return replace(scenarios[0], warnings=warnings[:10]), matrices


def _assumptions(scenario: Scenario) -> tuple[str, ...]:
    """That a matrix replaces the network's demands is no news to whoever replays it."""
    return tuple(text for text in scenario.warnings if "--demands" not in text)


def _hours_apart(names: list[str]) -> float:
    """The median gap between times in the names, such as SNDlib's 20040301-0005; else 1 hour."""
    try:
        times = [
            datetime.strptime(re.findall(r"\d{8}-\d{4}", name)[-1], "%Y%m%d-%H%M") for name in names
        ]
        return abs(median((b - a).total_seconds() for a, b in pairwise(times))) / 3600 or 1.0
    except (IndexError, ValueError):
        return 1.0
