"""The files that qnet writes, read back by the programs that they are meant for."""

import csv

import dimod
import highspy
import pytest

from networks.core.generated.grid import grid
from networks.core.solve import solve
from qubo.core.encode import encode
from qubo.core.registry import Formulation


@pytest.mark.parametrize("kind", ["mps", "lp"])
@pytest.mark.parametrize("accuracy", [None, 1])
def test_program_files_have_the_same_optimum_in_highs(qnet, tmp_path, kind, accuracy):
    path = tmp_path / f"model.{kind}"
    rounding = ("--accuracy", accuracy) if accuracy else ()
    assert qnet("export", "grid:5", "-o", path, *rounding).status == 0
    solver = highspy.Highs()
    solver.readModel(str(path))
    solver.run()
    optimum = solve(grid(5), solver="highs", accuracy=accuracy).plan.cost
    assert solver.getObjectiveValue() == pytest.approx(optimum)


def test_the_bqm_file_loads_in_dimod(qnet, tmp_path):
    path = tmp_path / "model"
    qnet("export", "grid:3", "--format", "bqm", "--accuracy", 2, "--penalty", 8, "-o", path)
    with path.open("rb") as stream:
        loaded = dimod.BinaryQuadraticModel.from_file(stream)
    assert loaded == encode(grid(3), Formulation("published", accuracy=2, penalty=8)).qubo.to_bqm()


def test_csv_tables_have_units_and_no_formulas(qnet, write, tmp_path):
    links = write("from,to,km\n=1+1,Köln,80\n")
    demands = write("from,to,gbps\n=1+1,Köln,150\n", "demands")
    run = qnet("solve", links, "--demands", demands, "--transceivers", 4, "--csv", tmp_path / "out")
    assert run.status == 0

    def table(name):
        with (tmp_path / "out" / f"{name}.csv").open(encoding="utf-8-sig") as stream:
            return list(csv.DictReader(stream))

    assert table("circuits") == [
        {
            "source": "'=1+1",
            "target": "Köln",
            "path": "'=1+1 > Köln",
            "circuits": "2",
            "length (km)": "80.0",
            "load (Gbit/s)": "150.0",
            "load (%)": "75.0",
        }
    ]
    assert table("routes")[0]["demand (Gbit/s)"] == "150.0"
    assert table("transceivers")[1] == {
        "node": "Köln",
        "transceivers used": "2",
        "transceivers installed": "4",
    }


def test_an_output_that_cannot_be_written_is_named(qnet, tmp_path):
    run = qnet("export", "grid:3", "-o", tmp_path / "absent" / "x.json")
    assert run.status == 2
    assert "x.json: cannot be written" in run.err


@pytest.mark.parametrize(
    ("name", "flags", "written"),
    [
        ("model.qubo", [], "scenario"),
        ("model.lp.gz", [], "scenario"),
        ("model.mps", ["--format", "lp"], "lp"),
        ("model.json", ["--format", "bqm"], "bqm"),
    ],
)
def test_an_ending_of_another_format_gets_a_warning(qnet, tmp_path, name, flags, written):
    run = qnet("export", "grid:3", "-o", tmp_path / name, *flags)
    assert run.status == 0
    assert f"is in the {written} format, whatever its ending" in " ".join(run.err.split())


@pytest.mark.parametrize("name", ["model", "model.json", "model.LP", "model.bqm"])
def test_an_ending_that_fits_gets_none(qnet, tmp_path, name):
    assert qnet("export", "grid:3", "-o", tmp_path / name).err == ""
