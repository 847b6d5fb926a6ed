import pytest

from annealing.core.settings.schedule import Schedule
from experimentdb.core.errors import InputError


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("100", [[0, 0], [100, 1]]),
        ("100@0.35+20", [[0, 0], [35, 0.35], [55, 0.35], [120, 1]]),
        ("100 µs @ 0.50 + 20 µs", [[0, 0], [50, 0.5], [70, 0.5], [120, 1]]),
        ("100@0.35+0", [[0, 0], [100, 1]]),
        ("100@0.5/1", [[0, 0], [50, 0.5], [51, 1]]),
        ("100@0.5+10/1", [[0, 0], [50, 0.5], [60, 0.5], [61, 1]]),
        ("reverse:100@0.4+20", [[0, 1], [60, 0.4], [80, 0.4], [140, 1]]),
    ],
)
def test_the_notation_gives_these_points_and_survives_printing(text, points):
    schedule = Schedule.parse(text)
    assert schedule.points() == points
    assert Schedule.parse(str(schedule)) == schedule


@pytest.mark.parametrize(
    "text",
    [
        "",
        "fast",
        "0",
        "-5",
        "nan",
        "100@",
        "100@0.3",
        "100@1.5+20",
        "100@0+5",
        "100+20",
        "100@0.5/0",
        "reverse:100",
        "9" * 400,
        "1 00",
    ],
)
def test_a_malformed_schedule_is_refused(text):
    with pytest.raises(InputError, match="schedule"):
        Schedule.parse(text)
