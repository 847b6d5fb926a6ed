"""What the pages of networks say."""

import pytest

from networks.core.reading import read_scenario
from networks.services.scenarios import store_scenario

pytestmark = pytest.mark.django_db


def test_the_list_of_networks_gives_traffic_in_gbit_per_second(admin_client):
    store_scenario(read_scenario("grid:3"))
    assert "Traffic (Gbit/s)" in admin_client.get("/networks/").text


@pytest.mark.parametrize("words", ["Gbit/s in all", "Circuit (Gbit/s)"])
def test_the_page_of_a_network_gives_rates_in_gbit_per_second(admin_client, words):
    scenario = store_scenario(read_scenario("grid:3"))
    assert words in admin_client.get(scenario.get_absolute_url()).text
