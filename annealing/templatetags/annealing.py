"""What this app adds to the pages of the apps below it."""

from typing import Any

from django import template

from annealing.views.anneals import network_part
from networks.models import Scenario

register = template.Library()


@register.inclusion_tag("annealing/of_network.html", takes_context=True)
def annealing_of(context: template.Context, scenario: Scenario) -> dict[str, Any]:
    return network_part(context["request"], scenario)
