"""qnet hardware."""

import json
from pathlib import Path
from typing import Annotated

from qnet.cli.files import write_file
from qnet.cli.options import option
from qnet.cli.output import say


def hardware(
    output: Annotated[
        Path | None,
        option(
            "The file to write. The default is standard output.", "--output", "-o", metavar="FILE"
        ),
    ] = None,
) -> None:
    """Save the definition of the configured D-Wave solver: its graph, ranges and timing.

    This costs no QPU time. With `--hardware FILE` the emulator then rehearses on that chip.
    """
    from annealing.core.samplers.qpu.session import QpuSession

    with QpuSession() as qpu:
        chip = qpu.chip
        text = json.dumps(qpu.definition())
    if output:
        write_file(output, f"{text}\n".encode())
    else:
        print(text)
    say(f"{chip.name}: {len(chip.qubits):,} qubits and {len(chip.couplers):,} couplers")
