"""A campaign of the paper's size: decoded, checked and stored, on SQLite and on PostgreSQL."""

import json
import resource
import subprocess
import sys
from collections.abc import Iterator
from time import perf_counter

import numpy as np

from benchmarks.pages import measure_apart, print_pages
from benchmarks.support import databases, heading, row

SAMPLES, SUBMISSIONS = 5_100_000, 3_300
_PENALTIES = (1, 2, 4, 8, 16, 1000)
_SCHEDULES = ("1", "50", "100", "100@0.35+20", "100@0.5+20", "500", "1000")


def fill(share: float) -> dict[str, float]:
    """Store that share of the campaign as one study, and time only the storing.

    The reads are a logical anneal's with a few bits flipped, so nearly all are distinct and some
    are feasible. They are stored as random guesses.
    """
    from qnet_site.startup import setup

    setup()
    from django.db import connection

    from annealing.core.registry import RANDOM, SA, SAMPLERS
    from annealing.core.sampling import Reads, draw
    from annealing.core.schedule import Schedule
    from annealing.core.settings import Sampling
    from annealing.models import Sample, Study
    from annealing.services.submissions import Request, store_reads
    from networks.core.generated.grid import grid
    from networks.services.scenarios import store_scenario
    from qubo.core.choices import Formulation
    from qubo.core.registry import PUBLISHED
    from qubo.services.qubos import store_qubo

    scenario, study = store_scenario(grid(3)), Study.objects.create(name="campaign")
    qubos = [store_qubo(scenario, Formulation(PUBLISHED, 1, p)) for p in _PENALTIES]
    reads = -(-SAMPLES // SUBMISSIONS)
    annealed = draw(qubos[2].encoded.qubo, None, Sampling(SAMPLERS.get(SA), reads=reads)).bits
    random, seconds = np.random.default_rng(1), 0.0
    for k in range(round(SUBMISSIONS * share)):
        drawn = Reads(annealed ^ (random.random(annealed.shape) < 0.08), np.zeros(reads), 1.0)
        sampling = Sampling(SAMPLERS.get(RANDOM), Schedule.parse(_SCHEDULES[k % 7]), reads, k)
        began = perf_counter()
        study.submissions.add(store_reads(Request(qubos[k % 6], sampling), None, drawn))
        seconds += perf_counter() - began
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()"
            if connection.vendor == "sqlite"
            else "SELECT pg_database_size(current_database())"
        )
        size, samples = cursor.fetchone()[0], Sample.objects.count()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"samples": samples, "seconds": seconds, "megabytes": megabytes, "bytes": size / samples}


def filled(share: float) -> Iterator[tuple[str, dict[str, str], dict[str, float]]]:
    """Each database in turn: its name, its environment, and what filling it took."""
    for name, environment in databases():
        command = [sys.executable, "-m", "benchmarks.campaign", str(share)]
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
        yield name, environment, json.loads(done.stdout)


def main() -> None:
    heading(
        "Storing a campaign", "Database", "Samples", "Seconds", "Peak memory (MB)", "Bytes a sample"
    )
    pages = {}
    for share in (0.1, 1):
        for name, environment, measured in filled(share):
            row(name, *measured.values())
            if share == 1:
                pages[name] = measure_apart(environment)
    print_pages(pages)


if __name__ == "__main__":
    print(json.dumps(fill(float(sys.argv[1])))) if sys.argv[1:] else main()
