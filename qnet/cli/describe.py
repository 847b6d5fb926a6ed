"""qnet inspect and qnet export."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from experimentdb.core.errors import InputError
from networks.core.choices import ExportFormat
from qnet.cli.files import write_file
from qnet.cli.network_options import Network, takes_network
from qnet.cli.options import Accuracy, Encoding, Json, Penalty, option
from qnet.cli.output import print_facts, print_json, warn
from qnet.cli.plan_reports import plan_of
from qubo.core.registry import PUBLISHED, Formulation, formulation_of

if TYPE_CHECKING:
    from networks.core.formats.writers.gnpy_services import Library
    from networks.core.reading import Reading

_USUAL_ENDINGS = {ExportFormat.SCENARIO: ".json", ExportFormat.GNPY_SERVICES: ".json"}


@takes_network
def inspect(
    network: Network,
    encoding: Encoding = PUBLISHED,
    accuracy: Accuracy = Formulation.accuracy,
    as_json: Json = False,
) -> None:
    """Say what was read and how large the model is."""
    from qubo.core.encode import encode

    formulation = formulation_of(encoding, accuracy, None, network.candidates)
    reading = network.read()
    counts = ("name", "nodes", "links", "total_km", "demands", "total_gbps")
    facts: dict[str, Any] = {key: getattr(reading, key) for key in counts}
    warnings = list(reading.warnings)
    try:
        encoded = encode(reading.scenario(), formulation)
    except InputError as obstacle:
        no_model = f"no model can be built yet: {obstacle}"
        warnings.append(no_model)
        warn([no_model])
    else:
        facts |= {
            "routes": encoded.problem.candidates.routes,
            "circuit_paths": len(encoded.problem.candidates.circuit_paths),
            "encoding": encoding,
            "accuracy": accuracy,
            "logical_qubits": encoded.qubo.size,
            "nonzeros": encoded.qubo.nonzeros,
        }
    if as_json:
        print_json(facts | {"warnings": warnings})
    else:
        print_facts(facts)


@takes_network
def export(
    network: Network,
    kind: Annotated[
        ExportFormat | None,
        option("What to write. The default follows the file's ending, or is scenario.", "--format"),
    ] = None,
    output: Annotated[
        Path | None,
        option(
            "The file to write. The default is standard output.", "--output", "-o", metavar="FILE"
        ),
    ] = None,
    encoding: Encoding = PUBLISHED,
    accuracy: Annotated[
        int | None,
        option(
            "Round demands up to steps of 1/2^A of a circuit. "
            "By default only the bqm format rounds, with A = 1.",
            metavar="A",
        ),
    ] = None,
    penalty: Penalty = None,
    plan_file: Annotated[
        Path | None, option("For gnpy-services: the plan to write.", "--from", metavar="PLAN")
    ] = None,
    gnpy_transceiver: Annotated[
        str, option("For gnpy-services: a transceiver of GNPy's equipment library.", metavar="TYPE")
    ] = "Voyager",
    gnpy_modes: Annotated[
        bool,
        option(
            "The modes have the names of that transceiver's. Otherwise GNPy picks one.",
            "--gnpy-modes",
        ),
    ] = False,
    gnpy_band: Annotated[
        str,
        option("For gnpy-services: the spectrum that GNPy gives out, in THz.", metavar="LOW-HIGH"),
    ] = "191.3-196.1",
    as_json: Json = False,
) -> None:
    """Write the scenario, its integer program, its QUBO or a plan's circuits for other tools."""
    from networks.core.formats.graphs.nodelink import scenario_document
    from networks.core.formats.writers.gnpy_services import Library
    from networks.core.formats.writers.gnpy_spectrum import Band
    from networks.core.formats.writers.program_file import program_file
    from networks.core.model.problem import build_problem
    from qubo.core.encode import encode

    ending = output.suffix.lower() if output else ""
    by_ending = {f".{member}": member for member in ExportFormat}
    kind = kind or by_ending.get(ending, ExportFormat.SCENARIO)
    # A bqm file is binary, and with --json standard output may carry nothing but JSON.
    needs_file = kind is ExportFormat.BQM or (as_json and kind is not ExportFormat.SCENARIO)
    if needs_file and not output:
        raise InputError(f"name a file for the {kind} format with -o FILE")
    if (kind is ExportFormat.GNPY_SERVICES) != (plan_file is not None):
        raise InputError("--format gnpy-services and --from PLAN go together")
    reading = network.read()
    scenario = reading.scenario()
    if kind is ExportFormat.SCENARIO:
        data = _json_file(scenario_document(scenario))
    elif plan_file:
        library = Library(gnpy_transceiver, gnpy_modes, Band.parse(gnpy_band))
        data = _json_file(_gnpy_services(network, reading, plan_file, library))
    elif kind is ExportFormat.BQM:
        formulation = formulation_of(encoding, accuracy, penalty, network.candidates)
        with encode(scenario, formulation).qubo.to_bqm().to_file() as stream:
            data = stream.read()
    else:
        data = program_file(build_problem(scenario, accuracy, network.candidates).program, kind)
    if output is None:
        sys.stdout.buffer.write(data)
        return
    write_file(output, data)
    if ending not in ("", f".{kind}", _USUAL_ENDINGS.get(kind)):
        others = "|".join(member for member in ExportFormat if member is not kind)
        warn(
            [
                f"{output} is in the {kind} format, whatever its ending; there is also --format {others}"
            ]
        )
    if as_json:
        print_json({"format": kind.value, "file": str(output), "bytes": len(data)})


def _gnpy_services(
    network: Network, reading: "Reading", plan_file: Path, library: "Library"
) -> dict[str, Any]:
    from networks.core.formats.text.decoding import load
    from networks.core.formats.writers.gnpy_services import caveats, services_document
    from networks.core.formats.writers.gnpy_spectrum import carriers_of
    from networks.core.formats.writers.plan_file import read_channels

    if reading.gnpy is None:
        cause = "is no network file of GNPy's, so its elements' ids are unknown"
        raise InputError(cause, reading.name)
    loaded = load(plan_file)  # It may be a pipe, which can be read only once.
    scenario, plan = plan_of(network, reading.scenario(), loaded)
    carriers, warnings = carriers_of(
        scenario, plan, read_channels(loaded), library.band, library.has_our_modes
    )
    document = services_document(scenario, carriers, reading.gnpy, library)
    warn(warnings + caveats(scenario, plan, reading.gnpy, library))
    return document


def _json_file(document: object) -> bytes:
    return f"{json.dumps(document, ensure_ascii=False, indent=1)}\n".encode()
