"""Users and stored experiments for the tests of the site."""

from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User

from annealing.core.methods.rounds import Rounds
from annealing.core.settings.sampling import Sampling
from annealing.core.studies.design import design_of
from annealing.models import Decomposition, Sample
from annealing.services.experiments import StoringRunner
from annealing.services.studies import Proposal
from experimentdb.models import Job, Tag
from networks.core.formats.draft import Draft
from networks.core.model.problem import build_problem
from networks.core.operation.control import Policy
from networks.core.scenario import Demand, Link, Node, Scenario
from networks.services.control import set_up, take_step
from networks.services.scenarios import store_scenario
from qubo.services.scaling import start_scaling


@pytest.fixture
def people(db):
    """Three users: `user`, who owns what `make_study` stores, an `other` one, and a `curator`."""
    return SimpleNamespace(
        user=User.objects.create_user("user"),
        other=User.objects.create_user("other"),
        curator=User.objects.create_user("curator", is_staff=True),
    )


@pytest.fixture
def make_study(people, inline_workers, drain):
    """A function that stores a finished study, scaling study, control loop and decomposition.

    Their network is a line of three nodes. Every name, note and tag contains `word`, so that a test
    can look for it in pages. `keys` override those of the study's design.

    The result has one row of each kind, under the word that route names use for that kind. Publishing
    its `roots` publishes all of them, and `broken` is an infeasible sample.
    """

    def make(word, gbps=60, **keys):
        a, b, c = (f"{word}{letter}" for letter in "abc")
        scenario = Scenario(
            word,
            (Node(a, transceivers=7), Node(b), Node(c)),
            (Link(a, b, km=9), Link(b, c, km=9)),
            (Demand(a, c, gbps), Demand(b, c, 30)),
            warnings=(word,),
        )
        scenario = store_scenario(scenario, people.user).core
        document = {
            "name": word,
            "description": word,
            "network": word,
            "encoding": "published",
            "accuracy": 1,
            "penalty": [2, 8],
            "schedule": [1, 20],
            "sampler": ["emulator", "sa"],
            "reads": 40,
        }
        design = design_of(document | keys, Draft("study"))
        study = Proposal(design, lambda _: scenario, None).launch(people.user)
        drain()
        study.tags.add(Tag.objects.create(name=word))
        study.note = word
        study.save()
        embedded = study.submissions.filter(embedding__isnull=False)
        submission = embedded.order_by("-feasible_reads").first()
        samples = Sample.objects.filter(submission__in=study.submissions.all())
        qubo = submission.qubo

        scaling = start_scaling(
            seed=gbps,  # Each seed is a scaling study of its own.
            nodes=[3, 4],
            accuracies=[1],
            encodings=["compact"],
            families=["pegasus"],
            owner=people.user,
        )
        drain()

        loop = set_up(qubo.scenario, Policy(), owner=people.user)
        step = take_step(loop, None, None)

        sampling = Sampling("sa", schedule=1, reads=4)
        rounds = Rounds(build_problem(scenario), sampling, most=3, time_limit=9)
        runner = StoringRunner()
        decomposed = runner.decompose(scenario, rounds)
        decomposition = Decomposition.objects.get(pk=decomposed.decomposition)

        return SimpleNamespace(
            roots=[study, scaling, decomposition, loop],
            loop=loop,
            controlloop=loop,
            controlstep=step,
            scaling=scaling,
            decomposition=decomposition,
            study=study,
            submission=submission,
            qubo=qubo,
            quboclass=qubo.qubo_class,
            scenario=qubo.scenario,
            network=qubo.scenario,
            topology=qubo.scenario.topology,
            plan=submission.reference,
            embedding=submission.embedding,
            job=Job.objects.of(study).first(),
            sample=samples.filter(feasible=True).first(),
            broken=samples.filter(feasible=False).first(),
        )

    return make
