"""Whether the attribute `weight` of a graph's links is their length."""

from experimentdb.core.errors import InputError
from networks.core.formats.building.geometry import great_circle_km, looks_like_degrees
from networks.core.formats.draft import Draft
from networks.core.scenario import Coordinates

_LEAST_DETOUR = 0.9
"""No fibre is shorter than this share of its great circle, even between rough positions."""
_MOST_DETOUR = 3
"""All fibres together are at most this many times as long as their great circles."""


def settle_weights(draft: Draft) -> None:
    """Take the weights as km if nothing speaks against that. Either way, say so."""
    if weights := _as_lengths(draft):
        draft.links = [
            link._replace(value=km) for link, km in zip(draft.links, weights, strict=True)
        ]
        draft.warn(
            "the attribute 'weight' states no unit and is taken as km; --column ignore=weight stops that"
        )
    else:
        draft.warn(
            "the links' attribute 'weight' is ignored; --column km=weight takes it as their length"
        )


def _as_lengths(draft: Draft) -> list[float] | None:
    if any(link.value is not None for link in draft.links):
        return None
    try:
        weights = [draft.amount(weight, "the weight", "") for weight in draft.weights]
    except InputError:
        return None
    is_constant = len(set(weights)) == 1 and (len(weights) > 1 or weights[0] == 1)
    return None if is_constant or _contradict_positions(weights, draft) else weights


def _contradict_positions(weights: list[float], draft: Draft) -> bool:
    if draft.options.km_per_unit or draft.coordinates is Coordinates.KM:
        return True  # Those give the lengths themselves.
    in_degrees = draft.coordinates is Coordinates.DEGREES or draft.options.degrees
    if not (in_degrees or (draft.coordinates is None and looks_like_degrees(draft.sites))):
        return False
    positions = {site.key: site.position for site in draft.sites if site.position}
    pairs = [
        (weight, great_circle_km(positions[link.source], positions[link.target]))
        for link, weight in zip(draft.links, weights, strict=True)
        if link.source in positions and link.target in positions
    ]
    if any(weight < _LEAST_DETOUR * km for weight, km in pairs):
        return True
    return sum(weight for weight, _ in pairs) > _MOST_DETOUR * sum(km for _, km in pairs)
