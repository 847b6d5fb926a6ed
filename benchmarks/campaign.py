"""A campaign of the paper's size: decoded, checked and stored, on SQLite and on PostgreSQL."""

import json
import math
import resource
import subprocess
import sys
from time import perf_counter
from typing import NamedTuple

import numpy as np

from benchmarks.pages import measure_in_child, print_pages
from benchmarks.support import databases, heading, row

SAMPLES = 5_100_000
SUBMISSIONS = 3_300
_PENALTIES = (1, 2, 4, 8, 16, 1000)
_SCHEDULES = ("1", "50", "100", "100@0.35+20", "100@0.5+20", "500", "1000")


class StoringCost(NamedTuple):
    samples: int
    seconds: float
    peak_megabytes: float
    bytes_per_sample: float


def fill(share: float) -> StoringCost:
    """Store that share of the campaign as one study, and time only the storing.

    The reads are a logical anneal's with a few bits flipped, so nearly all are distinct and some
    are feasible. They are stored as random guesses.
    """
    from qnet_site.startup import setup

    setup()
    from annealing.core.sampling.reads import Reads, draw
    from annealing.core.settings.samplers import RANDOM, SA, SAMPLERS
    from annealing.core.settings.sampling import Sampling
    from annealing.core.settings.schedule import Schedule
    from annealing.models import Sample, Study
    from annealing.services.submissions import Request, store_reads
    from networks.core.generated.grid import grid
    from networks.services.scenarios import store_scenario
    from qubo.core.registry import PUBLISHED, Formulation
    from qubo.services.qubos import store_qubo

    scenario = store_scenario(grid(3))
    study = Study.objects.create(name="campaign")
    qubos = [store_qubo(scenario, Formulation(PUBLISHED, 1, penalty)) for penalty in _PENALTIES]
    reads = math.ceil(SAMPLES / SUBMISSIONS)
    usual_qubo = qubos[_PENALTIES.index(4)].encoded.qubo
    annealed = draw(usual_qubo, None, Sampling(SAMPLERS.get(SA), reads=reads)).bits
    random = np.random.default_rng(1)
    seconds = 0.0
    for number in range(round(SUBMISSIONS * share)):
        flips = random.random(annealed.shape) < 0.08
        drawn = Reads(annealed ^ flips, chain_breaks=np.zeros(reads), seconds=1.0)
        schedule = Schedule.parse(_SCHEDULES[number % len(_SCHEDULES)])
        sampling = Sampling(SAMPLERS.get(RANDOM), schedule, reads, number)
        qubo = qubos[number % len(qubos)]
        began = perf_counter()
        study.submissions.add(store_reads(Request(qubo, sampling), None, drawn))
        seconds += perf_counter() - began
    samples = Sample.objects.count()
    peak_megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return StoringCost(samples, seconds, peak_megabytes, _database_bytes() / samples)


def _database_bytes() -> int:
    from django.db import connection

    if connection.vendor == "sqlite":
        query = "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()"
    else:
        query = "SELECT pg_database_size(current_database())"
    with connection.cursor() as cursor:
        cursor.execute(query)
        [size] = cursor.fetchone()
    return size


def fill_in_child(share: float, environment: dict[str, str]) -> StoringCost:
    """Run `fill` in a new process, which has its own database and its own peak memory."""
    command = [sys.executable, "-m", "benchmarks.campaign", str(share)]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    return StoringCost(*json.loads(done.stdout))


def main() -> None:
    heading(
        "Storing a campaign",
        "Database",
        "Samples",
        "Seconds",
        "Peak memory (MB)",
        "Bytes per sample",
    )
    pages = {}
    for share in (0.1, 1):
        for name, environment in databases():
            row(name, *fill_in_child(share, environment))
            if share == 1:
                pages[name] = measure_in_child(environment)
    print_pages(pages)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(fill(float(sys.argv[1]))))
    else:
        main()
