"""Study files in TOML, and the networks that they name."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from annealing.core.settings.samplers import SamplerEntry
from annealing.core.studies.cells import NetworkSource
from annealing.core.studies.design import Design, design_of
from networks.core.formats.catalogue import is_catalogued
from networks.core.formats.draft import Draft
from networks.core.formats.text.decoding import decode, load
from networks.core.reading import read_network
from networks.core.scenario import Scenario
from qubo.core.hardware.solver_definition import definition_named

BUNDLED = Path(__file__).parents[2] / "studies"


def find_design(name: str) -> Path | None:
    """Return the user's file of this name, or else the bundled study of this name, or None."""
    bundled = {path.stem: path for path in BUNDLED.glob("*.toml")}
    own = Path(name)
    # A folder that happens to be called `paper` must not hide the bundled study.
    if own.exists() and not (own.is_dir() and name in bundled):
        return own
    return bundled.get(name)


def read_design(path: Path, scale: float = 1.0) -> Design:
    """Read a study file. This imports the samplers that it names, so the file must be trusted."""
    upload = load(path)
    draft = Draft(upload.name)
    draft.name = path.stem
    try:
        document = tomllib.loads(decode(upload)[0])
    except RecursionError:
        raise draft.too_deep() from None
    except ValueError as error:
        cause = str(error).removeprefix(f"{upload.name}: ")
        raise draft.error(f"is not valid TOML: {cause}") from None
    return design_of(
        document, draft, scale, _import_sampler, partial(definition_named, folder=path.parent)
    )


def paper_design(scale: float) -> Design:
    """Return the bundled study that repeats the paper's Table I."""
    return read_design(BUNDLED / "paper.toml", scale)


def _import_sampler(written: str) -> SamplerEntry:
    # This loads dimod, which takes a while.
    from annealing.core.sampling.external import named_sampler

    return named_sampler(written)


def networks_beside(path: Path, design: Design) -> Callable[[NetworkSource], Scenario]:
    """Return a function that reads the networks of the study file at `path`.

    It looks for a file in the folder of the study file first, and then in the working folder.
    """

    def located(name: str) -> str:
        beside = path.parent / Path(name).expanduser()
        return str(beside) if not is_catalogued(name) and beside.exists() else name

    options = design.reading
    if isinstance(options.demands, str):
        options = replace(options, demands=located(options.demands))
    if isinstance(options.modes, str):
        options = replace(options, modes=located(options.modes))
    if isinstance(options.transceivers, str):
        options = replace(options, transceivers=located(options.transceivers))

    def read_scenario(source: NetworkSource) -> Scenario:
        seeded = replace(options, seed=source.traffic_seed)
        return read_network(located(source.network), seeded).scenario()

    return read_scenario
