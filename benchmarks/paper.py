"""The paper's campaign on the emulator, and its scaling study, as whole commands."""

import sqlite3
from contextlib import closing
from tempfile import TemporaryDirectory

from benchmarks.support import heading, qnet, row

_FEASIBLE_IN_THE_PAPER = {
    ("1", 1),
    ("100", 4),
    ("100@0.35+20", 4),
    ("100@0.5+20", 4),
    ("100@0.5+20", 16),
}
"""The schedules and penalties for which the paper's QPU found a feasible sample."""
_CELLS = """SELECT schedule, penalty, sum(requested_reads), sum(feasible_reads), min(best_raw_cost)
FROM annealing_submission s JOIN qubo_qubo q ON q.id = qubo_id JOIN qubo_quboclass c ON c.id = qubo_class_id
GROUP BY duration_us, schedule, penalty"""
_PER_MILLION = "SELECT 1e6 * sum(feasible_reads) / sum(requested_reads) FROM annealing_submission"


def table_one() -> None:
    with TemporaryDirectory() as home:
        seconds, _ = qnet("study", "paper", home=home)
        title = f"Table I on the classical emulator, in {seconds:.0f} s"
        heading(
            title,
            "Schedule (µs)",
            "Penalty p",
            "Reads",
            "Any feasible on the paper's QPU",
            "Feasible reads on the emulator",
            "Best cost on the emulator",
        )
        with closing(sqlite3.connect(f"{home}/qnet.sqlite3")) as database:
            for schedule, penalty, reads, feasible, best in database.execute(_CELLS):
                row(
                    schedule,
                    penalty,
                    reads,
                    "yes" if (schedule, penalty) in _FEASIBLE_IN_THE_PAPER else "no",
                    feasible,
                    best or "–",
                )
            [(per_million,)] = database.execute(_PER_MILLION)
            print(f"\nIn all, {per_million:.0f} feasible reads per million.")


def scaling() -> None:
    with TemporaryDirectory() as home:
        seconds, out = qnet("scaling", "--accuracy", "1,5", "--hardware", "pegasus", home=home)
        print(f"\n### The scaling study, in {seconds:.0f} s\n\n{out}")


def main() -> None:
    table_one()
    scaling()
