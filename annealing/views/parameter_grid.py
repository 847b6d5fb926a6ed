"""The paper's Table I: feasible reads by schedule and penalty, shaded by their rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from annealing.core.analysis.intervals import rounded
from annealing.core.analysis.statistics import Group, grouped
from annealing.core.settings.parameters import labels_of, varying_settings, word_for
from annealing.figures.common import LinkMaker, figure_name, group_label
from experimentdb.core import latex
from experimentdb.core.colours import ColourScale, text_colour_on
from experimentdb.pages.parts import Export

_WIDEST_LINEAR = 30
"""If the rates differ by more than this factor, their scale is logarithmic."""
_COLUMNS = (
    *("schedule (µs)", "penalty", "reads", "feasible reads"),
    *("per million reads", "95 % from", "95 % to", "excluded reads"),
)


class GridCell(NamedTuple):
    """The reads of one schedule and penalty."""

    counted: Group | None
    """Without the excluded submissions; None if there are no others."""
    excluded_reads: int
    reasons: str
    """The curators' reasons for excluding reads."""
    url: str
    colour: str = ""
    """Empty where no read is feasible."""

    @property
    def per_million(self) -> float:
        return (self.counted.feasible_per_million.value or 0) if self.counted else 0

    @property
    def text_colour(self) -> str:
        return text_colour_on(self.colour)


@dataclass(frozen=True)
class Grid:
    """Pass the sampler's excluded submissions too, or their cells look empty."""

    sampler: Group
    link_to: LinkMaker

    @property
    def name(self) -> str:
        return figure_name("table", self.sampler)

    @property
    def label(self) -> str:
        return group_label(self.sampler)

    @property
    def compares(self) -> bool:
        """Whether it is worth showing. One cell would only repeat the sampler's tile."""
        return len(self._groups) > 1

    @cached_property
    def _groups(self) -> list[Group]:
        return grouped(self.sampler.rows, ["schedule", "penalty"])

    @cached_property
    def _cells(self) -> dict[tuple[str, str], GridCell]:
        return {
            (_word("schedule", group), _word("penalty", group)): self._cell(group)
            for group in self._groups
        }

    def _cell(self, group: Group) -> GridCell:
        rows = [row for row in group.rows if not row["excluded"]]
        counted = Group(group.key, rows) if rows else None
        return GridCell(
            counted,
            excluded_reads=group.reads - (counted.reads if counted else 0),
            reasons="; ".join(sorted({row["excluded"] for row in group.rows} - {""})),
            url=self.link_to(**self.sampler.key | group.key),
        )

    @cached_property
    def penalties(self) -> list[str]:
        one_row_each = [group.rows[0] for group in self._groups]
        return [_word("penalty", group) for group in grouped(one_row_each, ["penalty"])]

    @cached_property
    def scale(self) -> ColourScale | None:
        rates = [cell.per_million for cell in self._cells.values() if cell.per_million]
        if not rates:
            return None
        low, high = (float(f"{rate:.3g}") for rate in (min(rates), max(rates)))
        logarithmic = high > _WIDEST_LINEAR * low
        title = "Feasible per million"
        return ColourScale(title, low if logarithmic else 0, high, logarithmic=logarithmic)

    @cached_property
    def rows(self) -> list[tuple[str, list[GridCell | None]]]:
        """Each schedule, with a cell for each penalty that was run with it."""
        schedules = dict.fromkeys(schedule for schedule, _ in self._cells)
        return [
            (schedule, [self._shaded(schedule, penalty) for penalty in self.penalties])
            for schedule in schedules
        ]

    def _shaded(self, schedule: str, penalty: str) -> GridCell | None:
        cell = self._cells.get((schedule, penalty))
        if cell and cell.per_million and self.scale:
            return cell._replace(colour=self.scale.colour(cell.per_million))
        return cell

    @property
    def pooled(self) -> str:
        """The other parameters that differ within its cells."""
        names = (name for group in self._groups for name in varying_settings(group.rows))
        return labels_of(list(dict.fromkeys(names)))

    def export(self) -> Export:
        rows = [(*key, *_numbers(cell), cell.excluded_reads) for key, cell in self._cells.items()]
        return Export(self.name, _COLUMNS, rows, self._latex)

    def _latex(self) -> str:
        columns = ["Schedule (µs)", *(f"p = {penalty}" for penalty in self.penalties)]
        rows = ([latex.escaped(name), *map(_latex_cell, cells)] for name, cells in self.rows)
        remarks = [f"Feasible reads of all reads: {self.label}."]
        if scale := self.scale:
            kind = "logarithmic" if scale.logarithmic else "linear"
            ends = f"{rounded(scale.low)} (dark) to {rounded(scale.high)} (light)"
            remarks.append(f"The colours run from {ends} per million, on a {kind} scale.")
        if self.pooled:
            remarks.append(f"Cells pool several values of: {self.pooled}.")
        packages = r"\usepackage{booktabs} and \usepackage[table]{xcolor}"
        comments = "".join(f"% {latex.escaped(remark)}\n" for remark in remarks)
        return comments + latex.tabular(columns, rows, packages)


def _word(name: str, group: Group) -> str:
    return word_for(name, group.key[name])


def _numbers(cell: GridCell) -> Sequence[float | None]:
    if not (group := cell.counted):
        return (0, 0, None, None, None)
    return (group.reads, group.feasible_reads, *group.feasible_per_million)


def _latex_cell(cell: GridCell | None) -> str:
    if not (cell and cell.counted):
        return "excluded" if cell else "--"
    text = f"{cell.counted.feasible_reads:,} / {cell.counted.reads:,}"
    if not cell.colour:
        return text
    fill, ink = (colour.removeprefix("#").upper() for colour in (cell.colour, cell.text_colour))
    return rf"\cellcolor[HTML]{{{fill}}}\textcolor[HTML]{{{ink}}}{{{text}}}"
