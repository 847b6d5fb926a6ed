"""Study files in TOML, and the networks that they name."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from annealing.core.design import Design, Source, design_of
from networks.core.formats.catalogue import is_catalogued
from networks.core.formats.draft import Draft
from networks.core.formats.text import decode, load
from networks.core.reading import read_network
from networks.core.scenario import Scenario

BUNDLED = Path(__file__).parents[1] / "studies"


def find_design(name: str) -> Path | None:
    """A file of the user's, or else a bundled study."""
    bundled = {path.stem: path for path in BUNDLED.glob("*.toml")}
    own = Path(name)
    return own if own.exists() and not (own.is_dir() and name in bundled) else bundled.get(name)


def read_design(path: Path, scale: float = 1.0) -> Design:
    upload = load(path)
    draft = Draft(upload.name)
    draft.name = path.stem
    try:
        document = tomllib.loads(decode(upload)[0])
    except RecursionError:
        raise draft.too_deep() from None
    except ValueError as error:
        raise draft.error(
            f"is not valid TOML: {str(error).removeprefix(f'{upload.name}: ')}"
        ) from None
    return design_of(document, draft, scale, may_import=True)


def networks_beside(path: Path, design: Design) -> Callable[[Source], Scenario]:
    """Files are looked for beside the study's own, and then in the working folder."""

    def located(name: str) -> str:
        beside = path.parent / Path(name).expanduser()
        return str(beside) if not is_catalogued(name) and beside.exists() else name

    given = {key: getattr(design.reading, key) for key in ("demands", "transceivers")}
    files: dict[str, Any] = {
        key: located(name) for key, name in given.items() if isinstance(name, str)
    }
    options = replace(design.reading, **files)
    return lambda source: read_network(
        located(source.network), replace(options, seed=source.traffic_seed)
    ).scenario()
