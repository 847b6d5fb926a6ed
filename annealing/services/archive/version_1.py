"""Bringing the rows of a version 1 archive up to date, as the migrations do for a database."""

from annealing.core.settings.chip import EmulatorModel
from annealing.models import Study
from experimentdb.models import Record
from networks.core.model.released_claims import correction
from networks.models import Plan
from qubo.models import Qubo
from qubo.release_0_1_0.candidates import candidates_of
from qubo.release_0_1_0.decoders import decoder_columns


def upgrade(row: Record) -> None:
    """Change a row of release 0.1.0 in place, before it is stored."""
    if isinstance(row, Plan):
        _withdraw_false_claim(row)
    if isinstance(row, Study):
        row.emulator_model = EmulatorModel.THERMAL
    if isinstance(row, Qubo):
        columns = decoder_columns(row, candidates_of(row.scenario, row.candidates))
        row.decoder = columns["decoder"]
        row.blocks = columns["blocks"]


def _withdraw_false_claim(plan: Plan) -> None:
    scenario = plan.scenario
    claim = (scenario.traffic.demands, scenario.circuit_gbps, plan.lower_bound, plan.reasons)
    if plan.accuracy is None and (corrected := correction(*claim)):
        plan.lower_bound, plan.reasons, plan.withdrawn = corrected
        plan.content_hash = plan.address()
