import pytest

from networks.core.formats.graphs.nodelink import scenario_document
from tests.annealing.qpu_support import OPTIONS, SCENARIO


@pytest.fixture
def on_qpu(qnet, write):
    """A function that anneals a small scenario on the QPU, with further or other options."""

    def run(*more):
        given = {str(option).partition("=")[0] for option in more}
        usual = [option for option in OPTIONS if option.partition("=")[0] not in given]
        return qnet("anneal", write(scenario_document(SCENARIO)), *usual, *more)

    return run
