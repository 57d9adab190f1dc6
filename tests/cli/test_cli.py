import json
import signal
import subprocess
import sys

import pytest

from basestock.cli import main

LINE = "mean_times: [2, 3, 4]\nholding_costs: [1, 1, 3]\nmean_demand_interval: 5\n"
COMMAND = [sys.executable, "-m", "basestock.cli"]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.yaml").write_text(LINE + "backorder_cost: 5\n")
    (tmp_path / "no-cost.yaml").write_text(LINE)
    (tmp_path / "named.yaml").write_text(LINE + 'backorder_cost: 5\nname: "\\e[2J<b>x"\n')
    long = {"mean_times": [4] * 40, "holding_costs": [1] * 40}
    (tmp_path / "long.json").write_text(
        json.dumps(long | {"backorder_cost": 5, "mean_demand_interval": 5})
    )


def answer(capsys, command):
    assert main([*command.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_evaluate(capsys):
    result = answer(capsys, "evaluate --example 1 --targets 11,3")
    assert result["cost"] == pytest.approx(20.12104, abs=1e-5)  # from an independent program
    assert (result["method"], result["targets"], result["half_width"]) == ("exact", [11, 3], None)
    assert result["backorder_cost"] == pytest.approx(5 * result["mean_backorders"])
    simulated = answer(capsys, "evaluate --example 1 --targets (11,3) --method simulation")
    assert abs(simulated["cost"] - result["cost"]) < 2 * simulated["half_width"]
    assert simulated["fill_rate"] == pytest.approx(result["fill_rate"], abs=0.005)


def test_a_file_is_the_same_as_the_example(files, capsys):
    assert answer(capsys, "optimize line.yaml") == answer(capsys, "optimize --example 8")


def test_the_backlog_cutoff_reaches_the_approximation(capsys):
    command = "optimize --example 8 --method approximation"
    cut, uncut = answer(capsys, f"{command} --backlog-cutoff 5"), answer(capsys, command)
    assert cut["targets"] < uncut["targets"]


def test_a_fill_rate_needs_no_backorder_cost(files, capsys):
    assert answer(capsys, "optimize no-cost.yaml --fill-rate 0.9")["fill_rate"] >= 0.9


def test_mdp(files, capsys):
    optimum = answer(capsys, "mdp line.yaml")
    assert optimum["lower"] <= optimum["cost"] <= optimum["upper"] and optimum["states"] > 1000
    assert optimum["cost"] == pytest.approx(19.3321, rel=5e-4)  # from Storm and mdpsolver


def test_a_name_cannot_drive_the_terminal(files, capsys):
    assert main(["evaluate", "named.yaml", "--targets", "8,5"]) == 0
    printed = capsys.readouterr().out
    assert "<b>x" in printed and "\x1b" not in printed


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("optimize", "LINE"),
        ("optimize line.yaml --example 1", "LINE"),
        ("optimize absent.yaml", "absent.yaml"),
        ("optimize no-cost.yaml", "backorder_cost"),
        ("optimize --example 51", "example"),
        ("optimize --example one", "--example"),
        ("optimize line.yaml --fill-rate 95", "0.95"),
        ("optimize line.yaml --fill-rate 0,95", "--fill-rate"),
        ("optimize line.yaml --policy push", "--policy"),
        ("optimize line.yaml --backlog-cutoff 15", "--method approximation"),
        ("optimize line.yaml --policy kanban --method refined", "use --method auto"),
        ("optimize line.yaml --seed -1", "seed"),
        ("optimize long.json --method exact", "too large"),
        ("optimize long.json --policy kanban", "at most 21"),
        ("mdp long.json", "too large"),
        ("mdp line.yaml --tolerance nan", "tolerance"),
        ("evaluate line.yaml", "--targets"),
        ("evaluate line.yaml --targets 3,8", "out of order"),
        ("evaluate line.yaml --targets 8,5,1", "needs 2"),
        ("evaluate line.yaml --targets 8.5,1", "whole numbers"),
        ("evaluate line.yaml --targets 2,2", "unstable"),
        ("verify --examples 0-3", "examples"),
        ("study optimal-costs --cases 3", "28 to 50"),
        ("optimise line.yaml", "optimise"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(files, capsys, command, cause):
    assert main(command.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("\n") == 1 and cause in printed.err


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_long_solve(files):
    with subprocess.Popen(
        [*COMMAND, "study", "optimal-costs", "--cases", "35"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "WIP at most" in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
        assert process.wait() == 130
