"""Waiting for new traffic matrices in a folder, for `qnet control --watch`."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from experimentdb.core.errors import InputError
from qnet.cli.network_options import Network
from qnet.cli.output import warn

if TYPE_CHECKING:
    from networks.core.replay import TimedMatrix

_SETTLING_SECONDS = 1
"""A file that has not changed for this long is taken to be completely written."""


def arriving_matrices(
    network: Network, folder: Path, taken: set[Path], interval: float
) -> Iterator["TimedMatrix"]:
    """Yield the matrix of each new file in the folder, for ever. A bad file is reported once.

    `taken` holds the files that were already used. Each matrix is in force for `interval` seconds,
    or for an hour if that is 0.
    """
    from networks.core.model.problem import build_problem
    from networks.core.replay import read_matrices

    warned: set[str] = set()
    for path in _settled_files(folder, taken):
        try:
            scenario, [matrix] = read_matrices(network.source, [path], network.options)
            if scenario.demands:
                build_problem(replace(scenario, name=str(path)))
        except InputError as error:
            warn([f"{error}; it is passed over until it changes"])
            continue
        warn(text for text in scenario.warnings if text not in warned)
        warned.update(scenario.warnings)
        taken.add(path)
        yield matrix._replace(hours=interval / 3600 if interval else 1.0)


def _settled_files(folder: Path, taken: set[Path]) -> Iterator[Path]:
    """Yield each file that is not taken once it is completely written, and again if it changes."""
    from networks.core.replay import matrix_files

    offered: dict[Path, float] = {}  # The time of each file's last change, when it was yielded.
    while True:
        for path in matrix_files(folder):
            try:
                changed = path.stat().st_mtime
            except FileNotFoundError:
                continue
            is_settled = time.time() - changed > _SETTLING_SECONDS
            if is_settled and path not in taken and offered.get(path) != changed:
                offered[path] = changed
                yield path
        time.sleep(0.2)
