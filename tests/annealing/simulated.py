"""Summaries of submissions that were never drawn, for tests of the statistics."""

from scipy.special import expit

from annealing.core.analysis.statistics import grouped
from annealing.core.settings.parameters import PARAMETERS


def summary(feasible, reads=1000, **values):
    usual = {
        "sampler": "emulator",
        "scenario": 1,
        "network": "net",
        "encoding": "compact",
        "candidates": "published",
        "schedule": "20",
        "duration_us": 20.0,
        "quantum": False,
        "seconds": 1.0,
        "copies": 1,
        "requested_reads": reads,
        "feasible_reads": int(feasible),
        "optimal_reads": 0,
        "reference_cost": None,
        "random_repaired_by_cost": {},
    }
    usual["network_content"] = values.get("scenario", 1)
    return dict.fromkeys(PARAMETERS) | usual | values


def simulated(random, logits, embeddings, spread, submissions=1, reads=1000, own_spread=0.0):
    """One group per penalty. Each embedding shifts the log odds of all settings by a normal draw
    of the deviation `spread`, and each submission shifts its own by one of `own_spread`.
    """
    shifts = random.normal(0, spread, embeddings)
    rows = [
        summary(
            random.binomial(reads, expit(logit + shift + random.normal(0, own_spread))),
            reads,
            penalty=penalty,
            embedding=number,
        )
        for penalty, logit in enumerate(logits, 1)
        for number, shift in enumerate(shifts, 1)
        for _ in range(submissions)
    ]
    return grouped(rows, ["penalty"])
