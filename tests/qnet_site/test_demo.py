"""What `qnet serve --demo` shows."""

import pytest

from annealing.models import Decomposition
from qnet_site.demo import run_demo
from tests.support import text_of


@pytest.mark.slow
@pytest.mark.django_db
def test_the_demo_shows_visitors_a_real_network_planned_by_tiles(client, inline_workers):
    *_, last_line = run_demo()
    row = Decomposition.objects.get()
    assert row.calls == 30
    assert row.reference.cost <= row.plan.cost <= 140
    assert f"{row.plan.cost} circuits" in last_line
    assert "classical emulator" in last_line
    assert "nobel" in text_of(client.get("/"))
    assert "steepest descent" in text_of(client.get(row.get_absolute_url()))
