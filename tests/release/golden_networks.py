"""Networks in the form of stored rows, made without qnet's code, for the golden hashes of 0.1.0."""

import hashlib
import json
import random
from itertools import combinations, permutations
from types import SimpleNamespace


def network_row(seed):
    """Equal lengths make ties, long links force chains of circuits, and limits often bind."""
    rng = random.Random(seed)

    def one_of(values):
        return values[int(rng.random() * len(values))]  # Only random() is the same in every Python.

    names = [f"n{k}" for k in range(one_of([3, 4, 5, 6, 8, 11]))]
    pairs = {
        tuple(sorted((name, one_of(names[max(k - 3, 0) : k])))) for k, name in enumerate(names) if k
    }
    pairs |= {pair for pair in combinations(sorted(names), 2) if rng.random() < 1.2 / len(names)}
    lengths = one_of([[100], [100, 200, 300], [150.5, 333.3, 480, 700, 950]])
    sizes = [5, 10, 25, 33.4, 100 / 3, 40, 50, 66.6, 75, 100, 130]
    wanted = [pair for pair in permutations(names, 2) if rng.random() < 2.5 / len(names)]
    limits = one_of([[None], [None, 4, 6, 9]])
    return SimpleNamespace(
        topology=SimpleNamespace(
            nodes=[[name, None, one_of(limits)] for name in names],
            links=[[a, b, one_of(lengths)] for a, b in sorted(pairs)],
        ),
        traffic=SimpleNamespace(demands=[[a, b, one_of(sizes)] for a, b in wanted or [names[:2]]]),
        circuit_gbps=one_of([100.0, 40.0]),
        reach_km=1000.0,
        max_circuits=one_of([None, None, 2, 5]),
    )


FORMULATIONS = [
    {"encoding": "published", "accuracy": 1, "limits": [], "candidates": "published"},
    {"encoding": "published", "accuracy": 3, "limits": [], "candidates": "wide:1.5:2"},
    {"encoding": "compact", "accuracy": 2, "limits": [], "candidates": "published"},
    {"encoding": "compact", "accuracy": 4, "limits": None, "candidates": "published"},
    {"encoding": "compact", "accuracy": 3, "limits": [1, 3], "candidates": "published"},
    {"encoding": "compact", "accuracy": 2, "limits": [], "candidates": "wide:2.5:3"},
    {"encoding": "compact", "accuracy": 1, "limits": None, "candidates": "wide:1.2:1"},
]


def digest(decoders):
    """A hash of decoders, each a dictionary of arrays. Zeros at the end of `start` do not count."""
    plain = [
        {name: [int(value) for value in values] for name, values in arrays.items()}
        for arrays in decoders
    ]
    for arrays in plain:
        arrays["start"] = "".join(map(str, arrays["start"])).rstrip("0")
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:24]
