"""The paper's campaign on the emulator, and its scaling study, as whole commands."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from annealing.core.settings.chip import EmulatorModel
from annealing.core.studies.design_file import BUNDLED
from benchmarks.support import heading, qnet, row, scenario
from networks.core.formats.graphs.nodelink import scenario_document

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
_TOTALS = "SELECT sum(requested_reads), sum(feasible_reads) FROM annealing_submission"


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
            [(reads, feasible)] = database.execute(_TOTALS)
            print(f"\nIn all, {1e6 * feasible / reads:.0f} feasible reads per million.")


def heavier_demands() -> None:
    """The paper does not list its demands. These have its optimum of 7, where grid:3's is 6."""
    heading(
        "Table I on demands with the optimum 7", "Model", "Reads", "Feasible reads", "Per million"
    )
    design = (BUNDLED / "paper.toml").read_text().replace('"grid:3"', '"heavy.json"')
    for model in EmulatorModel:
        with TemporaryDirectory() as home:
            Path(home, "heavy.json").write_text(
                json.dumps(scenario_document(scenario("grid-3-heavy")))
            )
            Path(home, "study.toml").write_text(f'emulator_model = "{model}"\n{design}')
            qnet("study", Path(home, "study.toml"), "--scale", 0.5, home=home)
            with closing(sqlite3.connect(f"{home}/qnet.sqlite3")) as database:
                [(reads, feasible)] = database.execute(_TOTALS)
        row(model, reads, feasible, round(1e6 * feasible / reads))


def scaling() -> None:
    with TemporaryDirectory() as home:
        seconds, out = qnet("scaling", "--accuracy", "1,5", "--hardware", "pegasus", home=home)
        print(f"\n### The scaling study, in {seconds:.0f} s\n\n{out}")


def main() -> None:
    table_one()
    heavier_demands()
    scaling()
