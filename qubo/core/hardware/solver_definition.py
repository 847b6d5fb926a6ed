"""A *solver definition*: what D-Wave's API says of one QPU, with its graph, ranges and timing."""

import gzip
import io
import math
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.basics import caps
from networks.core.formats.draft import Draft
from networks.core.formats.options import Upload
from networks.core.formats.text.decoding import decode, load
from networks.core.formats.text.json_text import mapping, parse_json
from qubo.core.hardware.chip import DWAVE_FAMILIES, Chip
from qubo.core.hardware.families import Family

_HOW_TO_GET = "`qnet hardware` writes one"
_BIAS_RANGES = (
    "h_range",
    "j_range",
    "extended_j_range",
    "per_qubit_coupling_range",
    "per_group_coupling_range",
)
_OTHER_RANGES = (
    "annealing_time_range",
    "num_reads_range",
    "problem_run_duration_range",
    "readout_thermalization_range",
)
_REQUIRED = (
    *("qubits", "couplers", "topology", "parameters", "h_range", "j_range"),
    *("annealing_time_range", "num_reads_range", "problem_run_duration_range"),
)
_LARGEST_SHAPE = 64


def definition_named(name: str, folder: Path = Path()) -> Chip:
    """Read the file that `hardware` names in place of a family. It may lie in `folder`."""
    for path in (os.path.join(folder, os.path.expanduser(name)), name):  # noqa: PTH111, PTH118
        if os.path.exists(path):  # noqa: PTH110  # Path's methods raise for some odd names.
            return read_definition(Path(path))
    hint = did_you_mean(name, map(str, Family))
    raise InputError(f"{quoted(name)} is none of {', '.join(Family)}, and is no file{hint}")


def read_definition(path: Path) -> Chip:
    """Read a definition in JSON, which may be gzipped."""
    upload = _unzipped(load(path))
    draft = Draft(upload.name)
    try:
        text, _ = decode(upload, "utf-8")
    except InputError:
        text = ""
    if not text.lstrip().startswith(("{", "[")):
        raise draft.error(f"is no solver definition, which is JSON in UTF-8; {_HOW_TO_GET}")
    return chip_of_definition(parse_json(text, draft), draft)


def _unzipped(upload: Upload) -> Upload:
    if not upload.data.startswith(b"\x1f\x8b"):
        return upload
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(upload.data)).read(caps.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip file ({error})", upload.name) from None
    return load(Upload(upload.name, data))


def chip_of_definition(document: object, draft: Draft) -> Chip:
    """Check a definition. It may be the API's reply, a list of one, or a sampler's `properties`."""
    if isinstance(document, list):
        if len(document) != 1:
            raise draft.error(f"lists {len(document):,} solvers; keep the one that you want")
        [document] = document
    solver = mapping(document, draft, "")
    properties = mapping(solver.get("properties", solver), draft, "properties")
    if missing := [key for key in _REQUIRED if key not in properties]:
        raise draft.error(
            f"is no definition of a QPU: it lacks {quoted(missing[0])}; {_HOW_TO_GET}"
        )
    identity = mapping(solver.get("identity"), draft, "identity")
    name = identity.get("name") or solver.get("id") or properties.get("chip_id")
    family, shape = _topology(properties["topology"], draft)
    qubits = _numbers(properties["qubits"], (), draft, "qubits")
    couplers = _numbers(properties["couplers"], (2,), draft, "couplers")
    _check_graph(family, shape, qubits, couplers, draft)
    return Chip(
        name=draft.text(name, "the solver's name", "identity.name"),
        family=family,
        shape=shape,
        qubits=np.unique(qubits),
        couplers=np.unique(np.sort(couplers, axis=1), axis=0),
        properties=_limits(properties, draft),
    )


def _topology(value: object, draft: Draft) -> tuple[str, tuple[int, ...]]:
    topology = mapping(value, draft, "topology")
    family = topology.get("type")
    if family not in DWAVE_FAMILIES:
        raise draft.error(
            f"{quoted(family)} is none of {', '.join(DWAVE_FAMILIES)}", "topology.type"
        )
    shape = _numbers(topology.get("shape"), (), draft, "topology.shape")
    most_sizes = {"pegasus": 1, "zephyr": 2, "chimera": 3}[family]
    if len(shape) > most_sizes or not ((shape >= 1) & (shape <= _LARGEST_SHAPE)).all():
        raise draft.error(f"{quoted(shape.tolist())} is no shape of {family}", "topology.shape")
    return family, tuple(shape.tolist())


def _numbers(value: object, item_shape: tuple[int, ...], draft: Draft, place: str) -> Ints:
    wanted = "pairs of whole numbers" if item_shape else "whole numbers"
    try:
        array = np.array(value)
    except ValueError:  # The items differ in length.
        array = np.array(None)
    if array.dtype.kind != "i" or array.ndim == 0 or array.shape[1:] != item_shape:
        raise draft.error(f"must be a list of {wanted}, and not empty", place)
    return array


def _check_graph(
    family: str, shape: tuple[int, ...], qubits: Ints, couplers: Ints, draft: Draft
) -> None:
    from dwave import graphs

    if len(unknown := couplers[~np.isin(couplers, qubits).all(axis=1)]):
        raise draft.error(f"{unknown[0].tolist()} joins a qubit that is not listed", "couplers")
    complete = getattr(graphs, f"{family}_graph")(*shape, data=False)
    graph_name = f"{family} of the shape {list(shape)}"
    for qubit in qubits.tolist():
        if qubit not in complete:
            raise draft.error(f"{qubit} is no qubit of {graph_name}", "qubits")
    for coupler in couplers.tolist():
        if not complete.has_edge(*coupler):
            raise draft.error(f"{coupler} is no coupler of {graph_name}", "couplers")


def _limits(properties: dict[str, Any], draft: Draft) -> dict[str, Any]:
    """Keep the properties that decide what the solver takes, and how long it needs."""
    kept: dict[str, Any] = {}

    def keep(key: str, is_valid: Callable[[Any], bool], wanted: str) -> None:
        if key in properties:
            if not is_valid(properties[key]):
                raise draft.error(f"must be {wanted}, not {quoted(properties[key])}", key)
            kept[key] = properties[key]

    for key in _BIAS_RANGES:
        keep(key, _spans_zero, "a negative and a positive number")
    for key in _OTHER_RANGES:
        keep(key, _is_range, "a lowest and a highest number")
    keep("max_anneal_schedule_points", lambda value: type(value) is int, "a whole number")
    keep("problem_timing_data", _is_timing_data, "an object of words, numbers and lists of numbers")
    keep("parameters", _holds_names, "the names of the solver's parameters")
    return kept | {"parameters": sorted(kept["parameters"])}


def _is_number(value: object) -> bool:
    return type(value) in (int, float) and abs(value) < math.inf  # type: ignore[arg-type]


def _is_range(value: Any) -> bool:
    is_pair = isinstance(value, list) and len(value) == 2 and all(map(_is_number, value))
    return is_pair and value[0] <= value[1]


def _spans_zero(value: Any) -> bool:
    return _is_range(value) and value[0] < 0 < value[1]


def _is_timing_data(value: object) -> bool:
    def is_plain(item: object) -> bool:
        if isinstance(item, list):
            return all(map(_is_number, item))
        return _is_number(item) or (isinstance(item, str) and item.isprintable())

    return isinstance(value, dict) and _holds_names(value) and all(map(is_plain, value.values()))


def _holds_names(value: object) -> bool:
    return isinstance(value, dict | list) and all(
        isinstance(name, str) and name.isprintable() for name in value
    )
