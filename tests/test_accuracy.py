"""A run's error is predicted, measured, and chosen for."""
import os
import random
import signal
import subprocess
import time

import numpy as np
import pytest

from exact import KINDS, Trial
from harness import (DIRICHLET_DISK, LOCAL, PROGRAM, SLIT, WIRE, Result, moltwave, on_ranks, refusal, report, run, sets,
                     warnings, write)

BURST = """parameters = { s = "t - x/1500 - 4e-6"; burst = "sin(2*pi*1e6*s)*exp(-(s/1e-6)^2)"; };
grid = { x = [0, 0.06]; }; medium = { speed = 1500; }; boundary = { x_min = { value = "burst"; };
x_max = "absorbing"; };
probes = ( { name = "far"; at = 0.045; } ); time = { end = 4e-5; };"""
PULSE = """grid = { x = [-1, 1]; y = [-1, 1]; }; boundary = { default = "absorbing"; }; time = { end = 0.8; };
initial = { u = "exp(-((x - 0.1)^2 + y^2)/0.004)"; }; probes = ( { at = [0.6, 0.3]; } );"""
SEEDS = [seed for seed in range(1000, 1013) if seed % len(KINDS) != len(KINDS) - 1]


def burst_error(result):
    s = result["probes/time"] - 0.045 / 1500 - 4e-6
    truth = np.sin(2 * np.pi * 1e6 * s) * np.exp(-(s / 1e-6) ** 2)
    return np.abs(result["probes/u"][:, 0] - truth).max() / np.abs(truth).max()


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS)
def test_the_error_is_foreseen_and_measured(seed):
    trial = Trial(random.Random(seed), KINDS[seed % len(KINDS)])
    result = run(trial.scenario, *trial.settings, flags=["--verify"])
    true, warned = trial.error_of(result), "% wrong" in result.warnings
    assert warned if true > 0.1 else not warned or true > 0.01
    assert not 1e-3 < true < 0.2 or 0.5 <= result.error_estimate / true <= 3


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS[:10])
def test_an_accuracy_is_met(seed):
    chance = random.Random(seed)
    trial, accuracy = Trial(chance, KINDS[seed % len(KINDS)]), 10 ** chance.uniform(-3.3, -2)
    result = run(trial.scenario, flags=["--accuracy", accuracy])
    assert trial.error_of(result) <= accuracy and result.error_estimate <= accuracy


@pytest.mark.long
@pytest.mark.parametrize("scheme",
                         ["order=2", "order=4", "method=diffusive", "dissipation=0.3", "quadrature=published"])
def test_every_scheme_has_its_prediction_and_the_advice_cures(scheme):
    settings = [f"grid.cells={1280 if scheme == 'order=4' else 10000}", f"scheme.{scheme}", "boundary.x_max=dirichlet"]
    result, checked = run(BURST, *settings), report("check", write(BURST), *sets(settings))
    assert 0.7 < result.error_predicted / burst_error(result) < 1.5 and checked[
        "error_predicted"] == result.error_predicted
    assert checked["frequency_error_predicted"] < checked["error_predicted"] / 50
    assert all(f"--set '{setting}'" in result.warnings
               for setting in checked["advice"]) or result.error_predicted <= 0.05
    assert burst_error(run(BURST, *settings, *checked["advice"])) < 0.01
    assert report("check", write(BURST), *sets(settings + checked["advice"]))["advice"] == []


def test_a_pulse_between_the_nodes_is_warned_of():
    assert "% wrong" in warnings(PULSE, LOCAL, "grid.cells=20", "initial.u=exp(-((x - 0.05)^2 + (y - 0.05)^2)/1e-4)")


def test_verifying_changes_nothing_else_and_info_shows_it():
    plain, verified = run(PULSE, "grid.cells=200"), run(PULSE, "grid.cells=200", flags=["--verify"])
    np.testing.assert_array_equal(plain.u, verified.u)
    shown = report("info", "case.h5")
    assert shown["error_estimate"] == verified.error_estimate >= verified["probes/error"][0] > 0
    assert shown["error_predicted"] == plain.error_predicted and "error_estimate" not in plain


@pytest.mark.long
def test_verifying_sees_a_thin_layer_s_echo():
    settings = [LOCAL, "grid.cells=100", "time.end=2", "probes[0].at=[0.95, 0.9]"]
    thin = run(PULSE, *settings, 'boundary.default={ type = "absorbing"; thickness = 0.08; }', flags=["--verify"])
    truth = run(PULSE, *settings)["probes/u"]
    assert 0.5 < thin["probes/error"][0] / (np.abs(thin["probes/u"] - truth).max() / np.abs(truth).max()) < 3


def test_runs_too_far_apart_give_no_estimate():
    result = run(PULSE, LOCAL, "grid.cells=40", "initial.u=sin(1e4*x*x + 3e4*y^3)", "boundary={}", flags=["--verify"])
    assert "too far for an estimate" in result.warnings and "error_estimate" not in result


def test_modes_gives_the_error_of_the_grid():
    run(DIRICHLET_DISK, "time.end=30", "output={}", "probes=({ at = [0.1, 0]; })")
    mode = max(report("modes", "case.h5")["modes"], key=lambda mode: mode["amplitude"])
    assert 0.7 < mode["error_grid"] / abs(mode["frequency"] * 2 * np.pi / 5.520078110286311 - 1) < 2
    assert moltwave("modes", "case.h5", "--csv").stdout.startswith("frequency,decay,amplitude,error,error_grid,q\n")


@pytest.mark.long
def test_the_effective_scenario_repeats_the_final_run_and_given_keys_are_kept():
    first = run(PULSE, "accuracy=1e-2", "scheme.stencil=6", "grid.cells=[150, 10]")
    assert "accuracy" not in first.effective_scenario and "stencil = 6" in first.effective_scenario and len(
        first.x) > 150
    np.testing.assert_array_equal(run(first.effective_scenario).u, first.u)
    centered = run(BURST, "accuracy=1e-2", "scheme.method=centered")
    assert '"centered"' in centered.effective_scenario and burst_error(centered) < 1e-2


@pytest.mark.long
@pytest.mark.parametrize("scenario, accuracy", [(WIRE, 0.01), (SLIT, 0.1)], ids=["wire", "slit"])
def test_a_small_feature_gets_a_graded_grid(scenario, accuracy):
    result = run(scenario.replace("spacing = 0.005;", ""), f"accuracy={accuracy}")
    coarse, fine = (run(scenario, LOCAL, "scheme.order=2", "scheme.stencil=2", refine=level) for level in (0, 1))
    truth = np.interp(result["probes/time"], coarse["probes/time"],
                      2 * fine["probes/u"][::2, 0] - coarse["probes/u"][:, 0])
    assert np.diff(result.x).max() > 3 * np.diff(result.x).min()
    assert np.abs(result["probes/u"][:, 0] - truth).max() < accuracy * np.abs(truth).max()


@pytest.mark.long
def test_accuracy_resumes_and_runs_on_ranks():
    settings = "accuracy=1e-3", "time.end=6", "boundary.default=neumann"
    whole = run(PULSE, *settings, out="whole.h5")
    process = subprocess.Popen([PROGRAM, "run", write(PULSE), *sets(settings), "-q"], stderr=subprocess.DEVNULL)
    while not os.path.exists("case.h5"):
        time.sleep(0.002)
    process.send_signal(signal.SIGINT)
    assert process.wait() in (0, 130)
    np.testing.assert_array_equal(run(PULSE, *settings, flags=["--resume"]).u, whole.u)
    shared = run(PULSE, *settings, **on_ranks(2))
    assert shared.error_estimate == pytest.approx(whole.error_estimate, rel=0.2)


def test_an_accuracy_that_is_out_of_reach():
    assert "jumps by" in refusal(BURST, "accuracy=1e-3", "parameters.burst=t > 1e-6")
    assert "of memory" in refusal(PULSE, "accuracy=1e-6", "grid.z=[-900, 900]", "grid.x=[-30, 30]", "probes=()",
                                  "time.end=100")
    assert "must be below 1" in refusal(BURST, "accuracy=1") and "accuracy = 1e-3" in refusal(BURST)
    done = moltwave(
        "run", write(BURST),
        *sets(["accuracy=1e-3", "scheme.method=centered", "scheme.order=2", "time.step=2e-8", "medium.speed=1500"]),
        status=2)
    assert "out of reach" in done.stderr


@pytest.mark.long
def test_an_accuracy_that_is_missed_keeps_the_best_result():
    done = moltwave(
        "run", write(PULSE),
        *sets([
            "accuracy=1e-3", "time.end=2", "initial.u=exp(-30*(x^2 + y^2))", "grid.x=[-1, 1]",
            "boundary.default=neumann", "time.step=0.02", "scheme.stencil=12",
            'geometry=({ shape = "screen"; from = [0.4, -0.5]; to = [0.4, 0.5]; })'
        ]), status=1)
    assert "was not reached" in done.stderr and Result(
        "case.h5").status == "complete" and not os.path.exists("case.prev.h5")


PLATE = """grid = { x = [-0.05, 0.08]; }; medium = { speed = 1480; density = 998; };
    materials = ( { shape = "interval"; min = 0.0013; max = 0.0047; speed = 2700; density = 1190; } );
    boundary = { default = "absorbing"; }; time = { end = 1.5e-4; }; scheme = { method = "local"; };
    sources = ( { type = "point"; at = -0.03; signal = "exp(-((t - 8e-6)/1e-6)^2)*(t - 8e-6)/1e-6"; } );
    monitors = ( { min = 0.05; max = 0.05; frequencies = [1e5, 2e5, 3e5, 5e5]; } );"""


def plate_error():
    """Of the amplitude that passes, by Airy's formula."""
    turn, contrast = 2 * np.pi * np.array([1e5, 2e5, 3e5, 5e5]), 2700 * 1190 / 1480 / 998
    sent = np.pi * (1480 / 2 * 1e-12 / 2 * np.exp(-(turn * 1e-6 / 2)**2))**2 / (2 * 998 * 1480)
    passed = sent / (1 + (contrast - 1 / contrast)**2 / 4 * np.sin(turn * 0.0034 / 2700)**2)
    return np.abs(report("spectrum", "case.h5")["monitors"]["monitor0"]["flux"] - passed).max() / passed.max() / 2


def test_monitors_are_measured_when_the_waves_have_left():
    result = run(PLATE, "grid.spacing=3e-4", flags=["--verify"])
    assert 0.5 < result.error_estimate / plate_error() < 3
    assert run(PLATE, "accuracy=1e-4").error_estimate < 1e-4 and plate_error() < 1e-4


def test_an_estimate_from_an_empty_box_is_warned_of():
    assert "add a probe" in run(PLATE, "grid.spacing=3e-4", "monitors=()", flags=["--verify"]).warnings


BRIEF = """grid = { x = [0, 2]; spacing = 0.01; }; medium = { speed = 343; }; boundary = { default = "outflow"; };
    sources = ( { type = "soft"; x = 0.5; signal = "exp(-((t - 0.002)/0.0005)^2)"; } );
    probes = ( { at = 1.5; } ); time = { end = 0.5; };"""


@pytest.mark.parametrize("end", [0.1, 0.4, 0.5, 3])
def test_a_brief_pulse_in_a_long_run_is_not_taken_for_rough(end):
    short, long = (report("check", write(BRIEF), "--set", f"time.end={each}", "--refine", 3) for each in (0.01, end))
    assert long["error_predicted"] == pytest.approx(short["error_predicted"], rel=0.1)


def test_a_brief_pulse_in_a_long_run_is_measured():
    result = run(BRIEF, flags=["--verify"])
    t = np.arange(result.steps + 1) * result.dt
    true = np.abs(result["probes/u"].ravel() - np.exp(-((t - 0.002 - 1 / 343) / 0.0005)**2)).max()
    assert 0.5 < result.error_estimate / true < 3
