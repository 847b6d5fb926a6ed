from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User

from annealing.core.design import design_of
from annealing.core.rounds import Rounds
from annealing.core.settings import Sampling
from annealing.models import Decomposition, Sample
from annealing.services.experiments import StoringRunner
from annealing.services.studies import Proposal
from experimentdb.models import Job, Tag
from networks.core.formats.draft import Draft
from networks.core.model.problem import build_problem
from networks.core.operation.control import Policy
from networks.core.scenario import Demand, Link, Node, Scenario
from networks.services.control import set_up, take_step
from qubo.services.scaling import start_scaling


@pytest.fixture
def people(db):
    return SimpleNamespace(
        user=User.objects.create_user("user"),
        other=User.objects.create_user("other"),
        curator=User.objects.create_user("curator", is_staff=True),
    )


@pytest.fixture
def make_study(people, inline_workers, drain):
    """A finished study on a line of three nodes, whose names all start with `word`."""

    def make(word, gbps=60, **keys):
        a, b, c = (f"{word}{k}" for k in "abc")
        scenario = Scenario(
            word,
            (Node(a, None, 7), Node(b), Node(c)),
            (Link(a, b, 9), Link(b, c, 9)),
            (Demand(a, c, gbps), Demand(b, c, 30)),
            warnings=(word,),
        )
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
        study = Proposal(
            design_of(document | keys, Draft("study")), lambda _: scenario, None
        ).launch(people.user)
        drain()
        study.tags.add(Tag.objects.create(name=word))
        study.note = word
        study.save()
        submission = (
            study.submissions.filter(embedding__isnull=False).order_by("-feasible_reads").first()
        )
        samples = Sample.objects.filter(submission__in=study.submissions.all())
        qubo = submission.qubo
        scaling = start_scaling(
            gbps,
            nodes=[3, 4],
            accuracies=[1],
            encodings=["compact"],
            families=["pegasus"],
            owner=people.user,
        )
        drain()
        loop = set_up(qubo.scenario, Policy(), owner=people.user)
        step = take_step(loop, None, None)
        request = Rounds(build_problem(scenario), Sampling("sa", 1, 4), 3, 9)
        runner = StoringRunner(traffic_seed=qubo.scenario.traffic_seed)
        rounds = Decomposition.objects.get(pk=runner.decompose(scenario, request).decomposition)
        return SimpleNamespace(
            roots=[study, scaling, rounds, loop],
            loop=loop,
            controlloop=loop,
            controlstep=step,
            scaling=scaling,
            decomposition=rounds,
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
