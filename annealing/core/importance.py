"""Which parameters matter: an analysis of variance over the settings of one sampler.

The units' scores are fitted as a sum of one effect per parameter. A parameter's share is how much worse
the fit gets without it. So it is judged with the others held equal, also where the sweep is uneven.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc

from annealing.core.goals import Goal
from annealing.core.intervals import CONFIDENCE
from annealing.core.parameters import shown_value, varying_settings
from annealing.core.statistics import Group
from experimentdb.core.arrays import Floats

EMBEDDING = "embedding"
_MOST_ENTRIES = 2_000_000


class Importance(NamedTuple):
    parameter: str
    percent: float
    """Of all the variation between units."""
    best_value: str | None
    beyond_chance: bool | None
    """None where this cannot be tested, as when it only changes together with another parameter."""


class _Fit(NamedTuple):
    squares: float
    """What is left unexplained, in units of the variance of chance."""
    degrees: int
    effects: Floats


class _Model:
    def __init__(self, goal: Goal, settings: Sequence[Group]) -> None:
        scores = [goal.scores(group) for group in settings]
        self._weights = np.concatenate([one.variances for one in scores]) ** -0.5
        self._scores = np.concatenate([one.values for one in scores]) * self._weights
        self._settings = settings
        self._units = [len(one.values) for one in scores]
        self.factors: dict[str, Floats] = {}
        """Units by values, with a 1 where the unit has that value."""
        self.values: dict[str, list[str]] = {}

    def add_parameter(self, name: str) -> None:
        rows = [group.rows[0] for group in self._settings]
        self.values[name] = list({row[name]: shown_value(name, row) for row in rows}.values())
        self.factors[name] = _indicators([row[name] for row in rows]).repeat(self._units, axis=0)

    def add_embeddings(self) -> None:
        of_units: list[int] = []
        for group, units in zip(self._settings, self._units, strict=True):
            embeddings = sorted({row[EMBEDDING] or 0 for row in group.rows})
            of_units += embeddings if len(group.embeddings) > 1 else embeddings[-1:] * units
        if len(set(of_units)) > 1:
            self.factors[EMBEDDING] = _indicators(of_units)

    def fit(self, names: Sequence[str]) -> _Fit:
        columns = [np.ones((len(self._scores), 1)), *(self.factors[name] for name in names)]
        matrix = np.hstack(columns) * self._weights[:, None]
        effects, _, rank, _ = np.linalg.lstsq(matrix, self._scores, rcond=1e-10)
        left = self._scores - matrix @ effects
        return _Fit(
            float(left @ left),
            int(np.count_nonzero(self._weights) - rank),
            effects[1:].astype(float),
        )


def _indicators(values: Sequence[Any]) -> Floats:
    position = {value: k for k, value in enumerate(dict.fromkeys(values))}
    indicators = np.zeros((len(values), len(position)))
    indicators[np.arange(len(values)), [position[value] for value in values]] = 1
    return indicators


def importances(goal: Goal, settings: Sequence[Group]) -> list[Importance]:
    """`settings` are one sampler's groups, which pool nothing but embeddings and repetitions."""
    settings = [group for group in settings if goal.measures(group)]
    if not settings:
        return []
    parameters = varying_settings([group.rows[0] for group in settings])
    units = sum(len(group.unit_reads) for group in settings)
    if units * len(frozenset().union(*(group.embeddings for group in settings))) > _MOST_ENTRIES:
        return []
    model = _Model(goal, settings)
    for name in parameters:
        model.add_parameter(name)
    model.add_embeddings()
    total = model.fit([]).squares
    if total < 1e-9:
        return []
    whole = model.fit(list(model.factors))
    is_independent = settings[0].has_independent_reads
    found = []
    for name in model.factors:
        others = [other for other in model.factors if other != name]
        with_it, without = whole, model.fit(others)
        noise = (whole.squares, whole.degrees)
        if without.degrees == whole.degrees and name != EMBEDDING and EMBEDDING in others:
            # Each of its values has its own embeddings, so it must stand out against their variation.
            with_it = model.fit(parameters)
            without = model.fit([other for other in parameters if other != name])
            noise = (with_it.squares - whole.squares, with_it.degrees - whole.degrees)
        gain = max(without.squares - with_it.squares, 0)
        degrees = without.degrees - with_it.degrees
        if name == EMBEDDING and not degrees:
            continue
        found.append(
            Importance(
                name,
                percent=100 * gain / total,
                best_value=_best_value(model, name, parameters) if degrees else None,
                beyond_chance=_stands_out(gain, degrees, *noise, is_independent),
            )
        )
    return sorted(found, key=lambda one: -one.percent)


def _best_value(model: _Model, name: str, parameters: Sequence[str]) -> str | None:
    if name == EMBEDDING:
        return None
    values = model.values[name]
    effects = model.fit([name, *(other for other in parameters if other != name)]).effects
    return values[int(effects[: len(values)].argmax())]


def _stands_out(
    gain: float, degrees: int, noise: float, noise_degrees: float, is_independent: bool
) -> bool | None:
    """An F-test, in which the noise is never taken for less than the chance of single reads."""
    if not noise_degrees and is_independent:
        noise_degrees = math.inf
    if not (degrees and noise_degrees):
        return None
    ratio = gain / degrees / max(noise / noise_degrees, 1)
    return bool(fdtrc(degrees, min(noise_degrees, 1e9), ratio) < 1 - CONFIDENCE)
