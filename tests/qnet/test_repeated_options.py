"""An option that takes one value is refused if it is given twice, in every command."""

import pytest
from typer.main import get_command

from qnet.cli import app

SINGLE_VALUED = [
    (name, option.opts[0])
    for name, command in get_command(app).commands.items()
    for option in command.params
    if option.param_type_name == "option" and not (option.multiple or option.is_flag)
]


def test_a_second_file_of_demands_is_refused(qnet, write):
    day = write("source,target,gbps\nN1,N2,10\n", "day.csv")
    night = write("source,target,gbps\nN1,N3,20\n", "night.csv")
    run = qnet("solve", "grid:3", "--demands", day, "--demands", night)
    assert run.status == 2
    assert run.err == "error: --demands: is given 2 times, but takes only one value\n"
    assert run.out == ""


@pytest.mark.parametrize(("command", "option"), dict(SINGLE_VALUED).items())
def test_each_command_refuses_a_repeat(qnet, command, option):
    run = qnet(command, option, "1", f"{option}=2")
    assert run.status == 2
    assert "is given 2 times" in run.err


def test_a_flag_and_its_opposite_are_refused(qnet):
    assert (
        "--repair/--no-repair: is given" in qnet("anneal", "grid:3", "--repair", "--no-repair").err
    )


def test_a_samplers_parameter_is_refused_twice(qnet):
    run = qnet("anneal", "grid:3", "--sampler", "dwave.samplers:TabuSampler timeout=5 timeout=9")
    assert "parameter 'timeout' is given twice" in run.err


def test_plain_flags_and_lists_may_be_repeated(qnet):
    run = qnet("solve", "grid:6", "--json", "--json", "--fail-node", "N1", "--fail-node", "N6")
    assert run.status == 0
