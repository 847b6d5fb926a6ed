import numpy as np
import pytest
from scipy import stats

from qubo.core.scaling import power_law, proportional
from qubo.models import ScalingPoint


def test_fits_agree_with_scipy():
    nodes = np.arange(3, 9)
    values = 2 * nodes**3.3 * np.random.default_rng(1).lognormal(0, 0.1, 6)
    fit, theirs, t = (
        power_law(nodes, values),
        stats.linregress(np.log(nodes), np.log(values)),
        stats.t.ppf(0.975, 4),
    )
    assert fit[:4] == pytest.approx(
        (
            np.exp(theirs.intercept),
            fit.factor * t * theirs.intercept_stderr,
            theirs.slope,
            t * theirs.stderr,
        )
    )
    assert fit.at(16)[1] < 2 * 16**3.3 < fit.at(16)[2]
    assert proportional(nodes, 2.13 * nodes)[:2] == pytest.approx((2.13, 0))
    assert power_law([3, 4, 5], [0, 1, 2]) is None


@pytest.mark.django_db
def test_the_study_tells_measured_from_extrapolated_and_resumes(
    qnet, inline_workers, client, admin_user
):
    options = (
        "--accuracy",
        3,
        "--encoding",
        "compact",
        "--hardware",
        "pegasus",
        "--embedding-timeout",
        3,
        "--json",
    )
    qnet("scaling", "--nodes", "6-7", *options)
    [series] = qnet("scaling", "--nodes", "6-8,16", *options).json["series"]
    assert [point["physical_qubits"] is None for point in series["measured"]] == [
        False,
        False,
        False,
        True,
    ]
    assert ([point["nodes"] for point in series["extrapolated"]], ScalingPoint.objects.count()) == (
        [16],
        4,
    )
    client.force_login(admin_user)
    assert b'16,"extrapolated"' in client.get("/scaling/?csv=physical-qubits").content
    assert qnet("scaling", "--nodes", "2-5").status == 2
