"""Which parameters matter: an analysis of variance over the settings of one sampler.

The units' scores are fitted as a sum of one effect per parameter. A parameter's share is how much worse
the fit gets without it. So it is judged with the others held equal, also where the sweep is uneven.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc

from annealing.core.analysis.goals import Goal
from annealing.core.analysis.intervals import CONFIDENCE
from annealing.core.analysis.statistics import Group
from annealing.core.settings.parameters import shown_value, varying_settings
from experimentdb.core.arrays import Floats

EMBEDDING = "embedding"
_SETTING = "setting"
_MOST_ENTRIES = 2_000_000
"""Of the matrix. A larger sweep would take too long for a page."""


class Importance(NamedTuple):
    parameter: str
    percent: float
    """Of all the variation between units."""
    best_value: str | None
    beyond_chance: bool | None
    """None where this cannot be tested, as when it only changes together with another parameter."""


@dataclass(frozen=True)
class _Variation:
    squares: float
    """In units of the variance that the chance of single reads gives."""
    degrees: float

    def __sub__(self, other: "_Variation") -> "_Variation":
        return _Variation(max(self.squares - other.squares, 0), self.degrees - other.degrees)


_CHANCE_ALONE = _Variation(1e9, 1e9)


class _Model:
    def __init__(self, goal: Goal, settings: Sequence[Group], parameters: Sequence[str]) -> None:
        scores = [goal.scores(group) for group in settings]
        self._weights = np.concatenate([one.variances for one in scores]) ** -0.5
        self._scores = np.concatenate([one.values for one in scores]) * self._weights
        self._is_independent = settings[0].has_independent_reads
        self._fits: dict[tuple[str, ...], _Variation] = {}
        units = [len(one.values) for one in scores]
        rows = [group.rows[0] for group in settings]
        self.values = {
            name: list({row[name]: shown_value(name, row) for row in rows}.values())
            for name in parameters
        }
        self._factors = {
            name: _indicators([row[name] for row in rows]).repeat(units, axis=0)
            for name in parameters
        }
        """Units by values, with a 1 where the unit has that value."""
        embeddings = [pk for group in settings for pk in _embeddings_of_units(group)]
        if len(set(embeddings)) > 1:
            self._factors[EMBEDDING] = _indicators(embeddings)
        self.names = list(self._factors)
        self._factors[_SETTING] = np.eye(len(settings)).repeat(units, axis=0)

    @cached_property
    def noise(self) -> _Variation:
        """How repetitions of a setting differ. Without any, it is all that the effects leave."""
        if self._is_independent:
            return _CHANCE_ALONE
        within_settings = self.fit([_SETTING, *({EMBEDDING} & self._factors.keys())])
        return within_settings if within_settings.degrees else self.fit(self.names)

    def fit(self, names: Sequence[str]) -> _Variation:
        """What the effects of these factors leave unexplained."""
        if (key := tuple(names)) not in self._fits:
            matrix = self._matrix(names)
            effects, _, rank, _ = np.linalg.lstsq(matrix, self._scores, rcond=1e-10)
            left = self._scores - matrix @ effects
            self._fits[key] = _Variation(float(left @ left), len(left) - int(rank))
        return self._fits[key]

    def effects(self, names: Sequence[str]) -> Floats:
        """One per value of each factor in turn."""
        effects, *_ = np.linalg.lstsq(self._matrix(names), self._scores, rcond=1e-10)
        return effects[1:].astype(float)

    def _matrix(self, names: Sequence[str]) -> Floats:
        columns = [np.ones((len(self._scores), 1)), *(self._factors[name] for name in names)]
        return np.hstack(columns) * self._weights[:, None]


def _embeddings_of_units(group: Group) -> list[int]:
    embeddings = sorted({row[EMBEDDING] or 0 for row in group.rows})
    return embeddings if len(group.embeddings) > 1 else embeddings[-1:] * len(group.unit_reads)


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
    embeddings = frozenset[int]().union(*(group.embeddings for group in settings))
    if units * (len(embeddings) + len(settings)) > _MOST_ENTRIES:
        return []
    model = _Model(goal, settings, parameters)
    total = model.fit([]).squares
    if total < 1e-9:
        return []
    found = []
    for name in model.names:
        effect = _effect_of(model, name)
        if effect.gain.degrees or name != EMBEDDING:
            best = _best_value(model, name, parameters) if effect.gain.degrees else None
            found.append(
                Importance(name, 100 * effect.gain.squares / total, best, effect.stands_out)
            )
    return sorted(found, key=lambda one: -one.percent)


class _Effect(NamedTuple):
    gain: _Variation
    noise: _Variation
    """What the gain must stand out against."""

    @property
    def stands_out(self) -> bool | None:
        """An F-test, in which the noise is never taken for less than the chance of single reads."""
        gain, noise = self
        if not (gain.degrees and noise.degrees):
            return None
        ratio = gain.squares / gain.degrees / max(noise.squares / noise.degrees, 1)
        return bool(fdtrc(gain.degrees, noise.degrees, ratio) < 1 - CONFIDENCE)


def _effect_of(model: _Model, name: str) -> _Effect:
    others = [other for other in model.names if other != name]
    gain = model.fit(others) - model.fit(model.names)
    if gain.degrees or EMBEDDING not in others:
        return _Effect(gain, model.noise)
    # Each of its values has its own embeddings, so it must stand out against their variation.
    parameters = [other for other in model.names if other != EMBEDDING]
    gain = model.fit([other for other in parameters if other != name]) - model.fit(parameters)
    return _Effect(gain, model.fit(parameters) - model.fit(model.names))


def _best_value(model: _Model, name: str, parameters: Sequence[str]) -> str | None:
    if name == EMBEDDING:
        return None
    values = model.values[name]
    effects = model.effects([name, *(other for other in parameters if other != name)])
    return values[int(effects[: len(values)].argmax())]
