"""Opens every row and page of an installation, and reruns its classical submissions.

    python -m tests.release.open_everything [--change NAME] [--archive FILE]

It runs in a process of its own, since `--change` alters qnet before the database is upgraded.
"""

import argparse
import copy
import json
from pathlib import Path

import numpy as np

from experimentdb.core.arrays import unpack_arrays
from networks.core.candidates import published, wide
from networks.core.candidates.stored import candidates_from, check_candidates
from networks.core.solvers import bounds
from qnet_site.startup import setup
from qubo.core import penalties
from qubo.core.compact import dominance
from qubo.core.gaps import gap_histogram


def change_candidates():
    published.PUBLISHED_PATHS = 3
    published.PUBLISHED_PATTERNS = 2
    wide._MOST_VIAS = 1


def change_dominance():
    dominance._Presolve._is_dominated = lambda *_: False


def change_counting_bound():
    true_bound = bounds.counting_bound
    bounds.counting_bound = penalties.counting_bound = lambda problem: true_bound(problem) - 1


CHANGES = {
    "nothing": lambda: None,
    "candidates": change_candidates,
    "dominance": change_dominance,
    "counting bound": change_counting_bound,
}


def open_rows_and_pages():
    from django.test import Client

    from experimentdb.models import ContentAddressed
    from experimentdb.services.accounts import administrator
    from experimentdb.views.schema import tables

    browser = Client(headers={"host": "localhost"})
    browser.force_login(administrator())
    for table in tables().values():
        for row in table.objects.all():
            if isinstance(row, ContentAddressed):
                again = copy.copy(row)
                again.prepare()
                assert again.content_hash == row.content_hash, row
            if hasattr(row, "get_absolute_url"):
                assert browser.get(row.get_absolute_url(), follow=True).status_code == 200, row
    return {table._meta.db_table: len(table.objects.to_dataframe()) for table in tables().values()}


def decode_and_rerun():
    from annealing.models import Decomposition, Sample, Submission
    from annealing.services.submissions import repeats

    for sample in Sample.objects.all():
        encoded = sample.submission.qubo.encoded
        decoded = encoded.decode(sample.unpacked(encoded.qubo.size))
        assert decoded.cost == sample.cost, sample
        assert decoded.broken == sample.broken, sample
    for submission in Submission.objects.all():
        samples = submission.samples.values_list("energy", "occurrences")
        energies, reads = np.array(list(samples)).reshape(-1, 2).T
        assert submission.energy_gaps == gap_histogram(energies, submission.reference.cost, reads)
    classical = Submission.objects.filter(quantum=False)
    assert classical
    for submission in classical:
        assert repeats(submission), submission
        if submission.initial_state:
            assert submission.initial_state == "".join(map(str, submission.qubo.encoded.start))
    for decomposition in Decomposition.objects.all():
        candidates = candidates_from(unpack_arrays(decomposition.candidates))
        check_candidates(candidates, decomposition.scenario.core)
        for one in decomposition.rounds.all():
            assert max(one.routes) < candidates.routes
            if not decomposition.tiles:
                assert len(np.unique(candidates.route_demand[one.routes])) == decomposition.bits


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--change", choices=CHANGES, default="nothing")
    parser.add_argument("--archive", type=Path)
    arguments = parser.parse_args()
    CHANGES[arguments.change]()
    setup()
    from annealing.services.archive import read_archive
    from qubo.models import Qubo

    if arguments.archive:
        read_archive(arguments.archive)
    rows = open_rows_and_pages()
    decode_and_rerun()
    changed = sum(row.encoded_again() is None for row in Qubo.objects.all())
    print(json.dumps({"rows": rows, "qubos_that_encode_otherwise": changed}))


if __name__ == "__main__":
    main()
