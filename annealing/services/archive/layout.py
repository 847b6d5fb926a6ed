"""What an archive holds, and under which names."""

from typing import Any

from django.db.models import Model

from annealing.models import Decomposition, QpuProblem, Round, Study, Submission
from experimentdb.models import Record
from networks.models import Plan, Scenario, Topology, TrafficMatrix
from qubo.models import Embedding, Hardware, Qubo, QuboClass, Structure

Table = type[Record]

FORMAT = "qnet study archive"
VERSION = 2
MANIFEST = "manifest.json"
TABLES: tuple[Table, ...] = (
    Topology,
    TrafficMatrix,
    Scenario,
    Plan,
    Structure,
    QuboClass,
    Qubo,
    Hardware,
    Embedding,
    Submission,
    QpuProblem,
    Decomposition,
    Study,
)
"""The archived tables. Each refers only to itself and to those before it."""
_LOCAL_COLUMNS = (
    "owner",
    "published",
    "published_itself",
    "first_published",
    "next_description",
    "last_public_link",
)
_RECOUNTED_COLUMNS = ("energy_gaps",)


def archived_fields(table: type[Model]) -> list[Any]:
    """The table's fields, except those that mean nothing in another installation, or that it works out."""
    left_out = _LOCAL_COLUMNS + _RECOUNTED_COLUMNS
    return [field for field in table._meta.concrete_fields if field.name not in left_out]


def table_member(table: Table) -> str:
    return f"tables/{table._meta.model_name}.jsonl"


def samples_member(submission_id: int) -> str:
    return f"samples/{submission_id}.csv"


def rounds_member(decomposition_id: int) -> str:
    return f"rounds/{decomposition_id}.jsonl"


def round_fields() -> list[Any]:
    return [field for field in archived_fields(Round) if field.name not in ("id", "decomposition")]
