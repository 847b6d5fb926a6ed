"""Intervals, leads and importances, held against simulations whose truth is known."""

import re

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import binomtest

from annealing.core.analysis.goals import Feasibility, MeanCost, TimeToSolution
from annealing.core.analysis.importance import importances
from annealing.core.analysis.intervals import rate
from annealing.core.analysis.ranking import Ranking
from annealing.core.analysis.statistics import grouped
from annealing.core.analysis.verdicts import verdict_of
from tests.annealing.simulated import simulated, summary

TRIALS = 400


def verdict(groups, goal=None):
    return verdict_of(Ranking.of(goal or Feasibility(), groups))


def true_rate(logit, spread):
    places, weights = np.polynomial.hermite_e.hermegauss(60)
    return expit(logit + spread * places) @ weights / weights.sum()


@pytest.mark.parametrize("logit", [1.8, -1, -5])
@pytest.mark.parametrize(
    ("embeddings", "submissions", "spread", "own_spread"),
    [(2, 1, 0.7, 0), (5, 1, 0.7, 0), (10, 2, 0.5, 0.3), (1, 5, 0, 0.5), (4, 1, 0, 0)],
)
def test_intervals_cover_the_true_rate(logit, embeddings, submissions, spread, own_spread):
    random = np.random.default_rng(1)
    truth = true_rate(logit, np.hypot(spread, own_spread))
    covered = covered_by_reads = 0
    for _ in range(TRIALS):
        [group] = simulated(random, [logit], embeddings, spread, submissions, 1000, own_spread)
        _, low, high = group.feasible_share
        covered += low <= truth <= high
        _, low, high = rate(group.feasible_reads, group.reads)
        covered_by_reads += low <= truth <= high
    assert covered / TRIALS > 0.92
    if spread or own_spread:
        assert covered_by_reads / TRIALS < 0.9, "taking reads for independent must fail here"


def test_two_unlike_embeddings_give_an_interval_that_spans_both():
    [group] = grouped([summary(960, embedding=1), summary(710, embedding=2)])
    value, low, high = group.feasible_share
    assert value == 0.835
    assert low < 0.71
    assert high > 0.96


def test_a_sampler_of_independent_reads_keeps_the_exact_interval():
    [group] = grouped([summary(502, sampler="sa"), summary(498, sampler="sa")])
    exact = binomtest(1000, 2000).proportion_ci()
    assert group.feasible_share[1:] == pytest.approx(tuple(exact))


def test_intervals_of_the_mean_cost_cover_the_truth():
    random = np.random.default_rng(2)
    covered = 0
    for _ in range(TRIALS):
        rows = []
        for number, mean in enumerate(random.normal(30, 1, 4), 1):
            costs, reads = np.unique(random.poisson(mean, 200), return_counts=True)
            tally = dict(zip(map(str, costs), reads.tolist(), strict=True))
            rows.append(summary(0, 200, embedding=number, repaired_by_cost=tally))
        _, low, high = MeanCost(rows).shown(*grouped(rows))
        covered += low <= 30 <= high
    assert covered / TRIALS > 0.92


@pytest.mark.parametrize(("settings", "embeddings"), [(2, 1), (2, 2), (2, 6), (8, 3)])
def test_equal_settings_seldom_get_a_winner(settings, embeddings):
    random = np.random.default_rng(3)
    studies = (
        simulated(random, [0] * settings, embeddings, 0.7, own_spread=0.3) for _ in range(TRIALS)
    )
    winners = sum(verdict(groups).badge == "more than chance" for groups in studies)
    assert winners / TRIALS < 0.075


def test_a_real_lead_is_found_although_the_embeddings_differ_more():
    random = np.random.default_rng(4)
    verdicts = [verdict(simulated(random, [0, 0.5, 0], 6, spread=1)) for _ in range(50)]
    assert all(one.answer.startswith("The best setting is p = 2") for one in verdicts)
    assert sum(one.badge == "more than chance" for one in verdicts) > 45


def test_a_lead_that_one_embedding_may_have_given_is_not_settled():
    rows = [summary(960, accuracy=1, embedding=1), summary(710, accuracy=2, embedding=2)]
    assert verdict(grouped(rows * 3, ["accuracy"])).badge == "not settled"


def test_one_embedding_without_a_hit_settles_nothing_but_five_do():
    def badge(embeddings):
        rows = [summary(0, 1000 // embeddings, embedding=k + 1) for k in range(embeddings)]
        return verdict(grouped([summary(895, sampler="sa"), *rows])).badge

    assert badge(1) == "not settled"
    assert badge(5) == "more than chance"


def test_more_submissions_do_settle_a_ranking_of_embeddings():
    rows = [summary(960, embedding=1), summary(710, embedding=2)]
    assert "More submissions may settle it" in verdict(grouped(rows, ["embedding"])).grounds[1]
    settled = verdict(grouped(rows * 3, ["embedding"]))
    assert settled.grounds[1] == "Its lead over every other setting is more than chance."


def test_equal_embeddings_seldom_get_a_winner():
    random = np.random.default_rng(7)
    studies = (simulated(random, [0], 3, 0, 4, own_spread=0.4) for _ in range(TRIALS))
    badges = [verdict(grouped(group.rows, ["embedding"])).badge for [group] in studies]
    assert badges.count("more than chance") / TRIALS < 0.075


def test_the_doubt_names_what_the_least_known_setting_lacks():
    on_a_chip = [summary(900 + number, embedding=number) for number in range(1, 6)]
    groups = grouped([*on_a_chip, summary(100, sampler="lab:Sampler")])
    assert "as few as 1 submission" in verdict(groups).grounds[1]


def test_a_time_that_rests_on_one_lucky_embedding_has_no_upper_bound():
    rows = [summary(30, embedding=1), summary(0, embedding=2)]
    [group] = grouped(rows)
    goal = TimeToSolution(rows)
    assert goal.shown(group).high is None
    assert re.fullmatch(r"0\.0667 \(at least [\d.]{1,7}, no upper bound\)", str(goal.shown(group)))
    assert "no upper bound" in goal.in_words(group)
    assert group.feasible_share.low == 0


def test_a_single_hit_among_independent_reads_keeps_its_lower_bound():
    for reads in range(2, 200):
        [group] = grouped([summary(1, reads, sampler="sa")])
        assert group.feasible_share.low == pytest.approx(1 - 0.975 ** (1 / reads))


def test_no_setting_is_best_without_a_hit():
    groups = grouped([summary(0, penalty=1), summary(0, penalty=2)], ["penalty"])
    assert verdict(groups).answer.startswith("No setting is best")


def test_each_goal_has_its_own_best_setting():
    alike = {"sampler": "sa", "random_repaired_by_cost": {"9": 1000}}
    rows = [
        summary(900, penalty=1, seconds=9.0, repaired_by_cost={"8": 1000}, **alike),
        summary(500, penalty=2, seconds=9.0, repaired_by_cost={"6": 500, "7": 500}, **alike),
        summary(300, penalty=3, seconds=1.0, repaired_by_cost={"8": 1000}, **alike),
    ]
    groups = grouped(rows, ["penalty"])
    goals = (Feasibility(), MeanCost(rows), TimeToSolution(rows))
    assert [Ranking.of(goal, groups).best.key["penalty"] for goal in goals] == [1, 2, 3]
    assert "6.50" in verdict(groups, MeanCost(rows)).grounds[0]
    assert "a feasible read every 0.00333 s" in verdict(groups, goals[2]).grounds[0]


def test_a_ranking_warns_where_it_pools_unequal_settings():
    def cautions(*settings):
        rows = [summary(5, penalty=penalty, accuracy=accuracy) for penalty, accuracy in settings]
        return " ".join(Ranking.of(Feasibility(), grouped(rows, ["penalty"])).cautions())

    assert "unequal settings" in cautions((1, 1), (1, 2), (2, 1))
    assert "unequal settings" in cautions((1, 1), (2, 2))
    assert "the same mixture" in cautions((1, 1), (1, 2), (2, 1), (2, 2))
    assert cautions((1, 1), (2, 1)) == ""


def sweep(random, effect_of_penalty):
    """Each accuracy has its own three embeddings, as in a real study, and has no effect itself."""
    shifts = random.normal(0, 0.3, (2, 3))
    rows = [
        summary(
            random.binomial(
                1000, expit(effect_of_penalty * penalty + shifts[accuracy, number] - 1)
            ),
            penalty=penalty,
            accuracy=accuracy,
            noise=noise,
            embedding=1 + 3 * accuracy + number,
        )
        for penalty in (1, 2, 3)
        for accuracy in (0, 1)
        for noise in (0, 0.1)
        for number in range(3)
    ]
    found = importances(Feasibility(), grouped(rows, ["penalty", "accuracy", "noise"]))
    return {one.parameter: one for one in found}


def test_the_parameter_that_matters_is_found():
    found = sweep(np.random.default_rng(5), effect_of_penalty=0.8)
    assert next(iter(found)) == "penalty"
    assert found["penalty"].percent > 70
    assert found["penalty"].best_value == "3"
    assert found["penalty"].beyond_chance
    assert found["embedding"].beyond_chance


def test_parameters_without_an_effect_seldom_seem_to_matter():
    random = np.random.default_rng(6)
    sweeps = [sweep(random, effect_of_penalty=0) for _ in range(200)]
    for name in ("penalty", "accuracy", "noise"):
        assert sum(found[name].beyond_chance for found in sweeps) / len(sweeps) < 0.09, name


def test_a_few_lucky_reads_do_not_win_on_cost():
    rows = [
        summary(0, penalty=1, repaired_by_cost={"33": 2}),
        summary(0, penalty=2, repaired_by_cost={"31": 100, "34": 800, "36": 100}),
    ]
    assert Ranking.of(MeanCost(rows), grouped(rows, ["penalty"])).best.key["penalty"] == 2


def test_a_coarser_rounding_does_not_get_an_easier_optimum():
    rows = [
        summary(90, accuracy=2, reference_cost=32, optimal_reads=90, reads_by_cost={"32": 90}),
        summary(
            90, accuracy=5, reference_cost=31, optimal_reads=9, reads_by_cost={"31": 9, "32": 81}
        ),
    ]
    ranking = Ranking.of(TimeToSolution(rows), grouped(rows, ["accuracy"]))
    assert ranking.best.key["accuracy"] == 5
    assert "several accuracies" in " ".join(ranking.cautions())


def test_an_interplay_does_not_hide_a_large_effect():
    rates = {(1, 0): 10, (2, 0): 500, (1, 1): 30, (2, 1): 900}
    rows = [
        summary(hits, sampler="sa", penalty=p, noise=noise) for (p, noise), hits in rates.items()
    ]
    penalty, _ = importances(Feasibility(), grouped(rows, ["penalty", "noise"]))
    assert penalty.beyond_chance
