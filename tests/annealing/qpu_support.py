"""What the tests of the QPU path share."""

from annealing.models import Submission
from tests.support import line

SCENARIO = line(("A", "C", 60), ("B", "D", 130), ("A", "D", 20))
OPTIONS = ("--sampler=qpu", "--encoding=published", "--reads=50", "--json")


def assert_stored_once(dwave, problems=1, reads=50):
    submission = Submission.objects.get()
    assert len(dwave.problems) == problems
    assert submission.reads == reads
    assert submission.quantum


def words(run):
    """A command's messages, without their line breaks."""
    return " ".join(run.err.split())
