"""`qnet import-samples` on the forms in which people save samples."""

import gzip
import io
import json

import dimod
import pytest

import qnet as library
from annealing.core.sampling.imported import read_samples
from annealing.models import Submission
from networks.core.generated.grid import grid
from qubo.core.encode import encode
from qubo.core.registry import Formulation
from tests.support import shared

QUBO = encode(grid(3), Formulation("published", 1, 4)).qubo
DRAWN = dimod.RandomSampler().sample(QUBO.to_bqm(), num_reads=3, seed=1)
DRAWN.record.num_occurrences[:] = [2, 1, 1]
TABLE = DRAWN.to_pandas_dataframe()
AS_TEXT = DRAWN.relabel_variables({bit: str(bit) for bit in DRAWN.variables}, inplace=False)


def as_workbook(table):
    table.to_excel(buffer := io.BytesIO())
    return buffer.getvalue()


FORMS = {
    "text labels, sorted as text": json.dumps(
        dimod.SampleSet.from_samples(
            [
                {label: row[label] for label in sorted(row)}
                for row in AS_TEXT.samples(sorted_by=None)
            ],
            "BINARY",
            DRAWN.record.energy,
            num_occurrences=DRAWN.record.num_occurrences,
        ).to_serializable()
    ),
    "UTF-16": json.dumps(DRAWN.to_serializable()).encode("utf-16"),
    "pandas": TABLE.to_csv(),
    "no index, columns reversed": TABLE.iloc[:, ::-1].to_csv(index=False),
    "floats with decimal commas": TABLE.astype(float).to_csv(sep=";", decimal=","),
    "spins": DRAWN.change_vartype("SPIN", inplace=False).to_pandas_dataframe().to_csv(),
    "titled and compressed": gzip.compress(f"Run of Monday\n\n{TABLE.to_csv()}".encode()),
    "workbook": as_workbook(TABLE),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_reads_that_were_drawn(write, form):
    bits, warnings = read_samples(write(FORMS[form]), QUBO)
    in_order = DRAWN.record.sample[:, [DRAWN.variables.index(bit) for bit in range(QUBO.size)]]
    assert bits.tolist() == in_order[[0, 0, 1, 2]].tolist()
    assert warnings == []


def test_a_column_that_is_not_used_is_named(write):
    _, warnings = read_samples(write(TABLE.assign(weight=3).to_csv()), QUBO)
    assert warnings == ["ignored columns of the samples: 'weight'"]


def test_samples_without_energies_are_taken_only_on_request(write):
    file = write(TABLE.drop(columns="energy").to_csv())
    with pytest.raises(library.InputError, match=r"holds no energies.*--ignore-energies"):
        read_samples(file, QUBO)
    assert len(read_samples(file, QUBO, check_energies=False)[0]) == 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.to_csv(header=False), "nor one table whose header numbers the bits"),
        (TABLE.drop(columns=5).to_csv(), "it lacks 5"),
        (TABLE.rename(columns={5: 6}).to_csv(), "line 1: two columns have the title 6"),
        (TABLE.replace({7: {0: 2, 1: 2}}).to_csv(), "line 2: bit 7 is '2'"),
        (TABLE.assign(energy="high").to_csv(), "line 2: the energy is not a number"),
        (TABLE.assign(energy=[1, 2, 3]).to_csv(), "its energies are not those of this QUBO"),
        (TABLE.assign(num_occurrences=0).to_csv(), "at least once"),
        (TABLE.assign(num_occurrences=10**15).to_csv(), "more than the limit"),
        (TABLE.head(0).to_csv(), "holds no samples"),
    ],
    ids=lambda value: value[-25:] if "\n" not in value else "",
)
def test_what_is_wrong_with_a_table_is_named(write, content, message):
    with pytest.raises(library.InputError, match=message):
        read_samples(write(content), QUBO)


@pytest.mark.django_db
@pytest.mark.parametrize("name", ["samples-text-labels.json", "samples.csv"])
def test_files_of_other_peoples_making_are_stored(qnet, name):
    run = qnet("import-samples", "grid:3", shared(f"failing-files/more/{name}"), "--origin", "test")
    assert run.status == 0
    samples = Submission.objects.get().samples.all()
    assert sum(sample.occurrences for sample in samples) == 3
    assert min(sample.energy for sample in samples) == 15
