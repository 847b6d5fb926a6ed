import pytest

from networks.core.formats.nodelink import scenario_document
from tests.annealing.qpu_support import OPTIONS, SCENARIO


@pytest.fixture
def on_qpu(qnet, write):
    """A function that anneals a small scenario on the QPU, with further options."""
    return lambda *more: qnet("anneal", write(scenario_document(SCENARIO)), *OPTIONS, *more)
