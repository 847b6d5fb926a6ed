"""The design of a study: the cells of its sweep, made from the keys of a study file.

An *axis* is a key that may have several values, such as `penalty = [1, 4]`. Each combination of the
axes' values is a *cell*. A file may also have `[[cells]]` tables. Each is then a sweep of its own,
whose axes replace those at the top of the file.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import Any, TypeVar

from annealing.core.settings.chip import EmulatorModel
from annealing.core.settings.parameters import AXES
from annealing.core.settings.samplers import SamplerEntry
from annealing.core.settings.sampling import MOST_READS, QPU_BUDGET_SECONDS
from annealing.core.settings.values import Parser, flag, number, text, whole
from annealing.core.studies.cells import DECOMPOSITION_AXES, Cell, DecompositionCell, cell_at
from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.basics import caps
from networks.core.formats.draft import Draft
from networks.core.formats.options import ReadOptions
from networks.core.formats.text.json_text import mapping, records
from qubo.core.hardware.chip import Chip
from qubo.core.hardware.families import Family
from qubo.core.hardware.placement import Placement

MOST_CELLS = 20_000
READS_PER_SUBMISSION = 10_000
SCALE_KEY = "reads_scaled_by"
"""The key under which a stored document records the factor of `--scale`."""

_AXES = AXES | DECOMPOSITION_AXES

AnyCell = TypeVar("AnyCell", Cell, DecompositionCell)
Document = dict[str, Any]
"""The keys of a study file, with their values as they were written."""
Axes = dict[str, list[Any]]
"""The checked values of each axis."""
SamplerFinder = Callable[[str], SamplerEntry]
"""Returns the sampler that is written as `package.module:Class`, or raises InputError."""
DefinitionFinder = Callable[[str], Chip]
"""Returns the solver definition that a value of `hardware` names, or raises InputError."""


@dataclass(frozen=True)
class Design:
    name: str
    description: str
    cells: tuple[Cell, ...]
    """Those that sample a whole QUBO."""
    decompositions: tuple[DecompositionCell, ...]
    reading: ReadOptions
    """How its networks are read."""
    reads_per_submission: int
    qpu_budget: float
    """The seconds of QPU time that the whole study may take."""
    document: Document
    """What it was made from. The study stores this, with references for definitions' files."""

    @property
    def all_cells(self) -> tuple[Cell | DecompositionCell, ...]:
        return (*self.cells, *self.decompositions)

    def with_usual_model(self, model: EmulatorModel) -> "Design":
        """Return the design in which the cells that name no emulator model have this one."""
        return replace(
            self,
            cells=_with_usual_model(self.cells, model),
            decompositions=_with_usual_model(self.decompositions, model),
        )


def _with_usual_model(cells: tuple[AnyCell, ...], model: EmulatorModel) -> tuple[AnyCell, ...]:
    changed = (
        cell
        if cell.names_model
        else cell._replace(sampling=replace(cell.sampling, emulator_model=model))
        for cell in cells
    )
    return tuple(dict.fromkeys(changed))


def _file_or_count(value: object) -> str | int:
    return text(value) if isinstance(value, str) else whole(value)


def _number_or_text(value: object) -> str | float:
    return text(value) if isinstance(value, str) else number(value)


def _texts(value: object) -> list[str]:
    return list(map(text, value if isinstance(value, list) else [value]))


READING_KEYS: dict[str, Parser] = {
    **dict.fromkeys(("demands", "modes", "traffic", "unit", "charset", "decimal", "table"), text),
    **dict.fromkeys(
        ("reach", "circuit_gbps", "scale", "mean", "km_per_unit", "link_km"), _number_or_text
    ),
    "column": _texts,
    **dict.fromkeys(("max_circuits", "pairs"), whole),
    **dict.fromkeys(("mirror", "degrees", "duplex", "protect"), flag),
    "transceivers": _file_or_count,
}
"""The keys that say how networks are read. Each is a field of ReadOptions."""
_STUDY_WIDE_KEYS: dict[str, Parser] = {
    "name": text,
    "description": text,
    "reads_per_submission": whole,
    "embedding_timeout": number,
    "qpu_budget": number,
    **READING_KEYS,
}
"""The keys that have one value for the whole study, and so are not axes."""


def design_of(
    document: object,
    draft: Draft,
    scale: float = 1.0,
    find_sampler: SamplerFinder | None = None,
    find_definition: DefinitionFinder | None = None,
) -> Design:
    """Check a study's document, and list its cells with their reads multiplied by `scale`.

    `draft` names the file in messages, and gives the name where the document has none. Without
    `find_sampler`, only registered samplers are accepted, and without `find_definition` only ideal
    graphs.
    """
    if not 0 < scale < 1e9:
        raise InputError(f"must be a number above 0, not {scale}", "--scale")
    known_keys = {*_AXES, *_STUDY_WIDE_KEYS, "cells"}
    top = _with_checked_keys(mapping(document, draft, ""), known_keys, draft, "")
    study_wide = _study_wide_values(top, draft)

    timeout = study_wide.get("embedding_timeout", Placement.timeout)
    cells: list[Cell | DecompositionCell] = []
    parsers = _axis_parsers(find_sampler, find_definition)
    for axes, place in _sweeps(top, parsers, draft):
        combinations = math.prod(map(len, axes.values()))
        caps.at_most(len(cells) + combinations, MOST_CELLS, "cells", draft.file)
        with _errors_at(draft, place):
            cells += [cell_at(point, timeout, scale) for point in _points(axes)]

    reads_per_submission = study_wide.get("reads_per_submission", READS_PER_SUBMISSION)
    qpu_budget = study_wide.get("qpu_budget", QPU_BUDGET_SECONDS)
    if not 1 <= reads_per_submission <= MOST_READS or not 0 <= qpu_budget < 1e6:
        raise draft.error(
            f"reads_per_submission must be 1 to {MOST_READS:,}, and qpu_budget 0 to a million"
        )
    name = draft.text(study_wide.get("name", draft.name), "the name", "name")
    with _errors_at(draft, ""):
        reading = ReadOptions.as_typed(
            **{key: study_wide[key] for key in READING_KEYS if key in study_wide}
        )
    distinct_cells = dict.fromkeys(cells)
    return Design(
        name=name,
        description=study_wide.get("description", ""),
        cells=tuple(cell for cell in distinct_cells if isinstance(cell, Cell)),
        decompositions=tuple(
            cell for cell in distinct_cells if isinstance(cell, DecompositionCell)
        ),
        reading=reading,
        reads_per_submission=reads_per_submission,
        qpu_budget=qpu_budget,
        document=_with_references(top, parsers["hardware"])
        | ({SCALE_KEY: scale} if scale != 1 else {}),
    )


@contextmanager
def _errors_at(draft: Draft, place: str) -> Iterator[None]:
    """Put the file's name and this place in front of any InputError."""
    try:
        yield
    except InputError as error:
        raise draft.error(str(error), place) from None


def _with_checked_keys(table: Document, known: set[str], draft: Draft, place: str) -> Document:
    """Return the table with underscores for the hyphens in its keys, and refuse unknown keys."""
    renamed = {key.replace("-", "_"): value for key, value in table.items()}
    if len(renamed) < len(table):
        raise draft.error("one key is given twice, with a hyphen and with an underscore", place)
    for key in renamed:
        if key not in known:
            raise draft.error(
                f"the key {quoted(key)} is unknown here{did_you_mean(key, known)}", place
            )
    return renamed


def _study_wide_values(top: Document, draft: Draft) -> dict[str, Any]:
    values = {}
    for key, parse in _STUDY_WIDE_KEYS.items():
        if key in top:
            with _errors_at(draft, key):
                values[key] = parse(top[key])
    return values


def _axis_parsers(
    find_sampler: SamplerFinder | None, find_definition: DefinitionFinder | None
) -> dict[str, Parser]:
    parsers = dict(_AXES)
    if find_sampler:
        parsers["sampler"] = partial(_registered_or_found, find_sampler)
    if find_definition:
        parsers["hardware"] = partial(_family_or_found, cache(find_definition))
    return parsers


def _family_or_found(find_definition: DefinitionFinder, value: object) -> Family | Chip:
    written = text(value)
    return Family(written.lower()) if written.lower() in list(Family) else find_definition(written)


def _with_references(table: Document, parse_hardware: Parser) -> Document:
    """Name each solver definition by its reference, which holds wherever the study is opened."""

    def portable(value: object) -> object:
        if isinstance(value, list):
            return list(map(portable, value))
        hardware = parse_hardware(value)
        return hardware.reference if isinstance(hardware, Chip) else value

    result = dict(table)
    for key, value in table.items():
        if key.strip().lower() == "hardware":
            result[key] = portable(value)
        elif key == "cells" and value:
            result[key] = [_with_references(cell or {}, parse_hardware) for cell in value]
    return result


def _registered_or_found(find_sampler: SamplerFinder, value: object) -> SamplerEntry | str:
    written = text(value)
    return find_sampler(written) if ":" in written else AXES["sampler"](written)


def _sweeps(top: Document, parsers: dict[str, Parser], draft: Draft) -> Iterator[tuple[Axes, str]]:
    """Yield the axes and the place of each `[[cells]]` table, or of the file if it has none."""
    tables = list(records(top.get("cells"), draft, "cells")) or [({}, "")]
    shared_axes = _axes_in(top, parsers, draft, "")
    for table, place in tables:
        checked = _with_checked_keys(table, set(_AXES), draft, place)
        axes = shared_axes | _axes_in(checked, parsers, draft, f"{place}.")
        if "network" not in axes:
            raise draft.error('names no network; add a line such as network = "grid:3"', place)
        yield axes, place


def _axes_in(table: Document, parsers: dict[str, Parser], draft: Draft, prefix: str) -> Axes:
    axes = {}
    for key, parse in parsers.items():
        if key in table:
            with _errors_at(draft, prefix + key):
                axes[key] = _axis_values(key, table[key], parse)
    return axes


def _axis_values(key: str, written: object, parse: Parser) -> list[Any]:
    """Return the distinct values of one axis. `embeddings = 3` is short for `[1, 2, 3]`."""
    if isinstance(written, list):
        values = list(dict.fromkeys(map(parse, written)))
    elif key == "embeddings":
        # One more than the cap is enough for the caller to refuse it, and keeps the list small.
        last = min(parse(written), MOST_CELLS + 1)
        values = list(range(1, last + 1))
    else:
        values = [parse(written)]
    if not values:
        raise InputError("needs at least one value")
    return values


def _points(axes: Axes) -> Iterator[dict[str, Any]]:
    """Yield every way to choose one value per axis."""
    for values in product(*axes.values()):
        yield dict(zip(axes, values, strict=True))
