"""What studies measure, with error bars; what they cost; and tuning."""
import csv
import io
import os

import numpy as np
import pytest
from PIL import Image

from harness import CONFIGS, PROGRAM, ROOT, moltwave, write

BOX = "parameters = { w = 1; }; grid = { x = (0, \"w\"); y = [0, 1]; cells = 24; };"
DISK = """parameters = { r = 1; }; grid = { x = [-1.3, 1.3]; y = [-1.3, 1.3]; cells = 24; };
    geometry = ( { shape = "circle"; center = [0.013, 0]; radius = "r"; } );"""
PULSE = """grid = { x = [-1, 3]; cells = 100; }; boundary = { default = "outflow"; }; time = { end = 6; cfl = 0.5; };
    sources = ( { type = "point"; at = 0.013; signal = "-2*(t - 1.5)/0.09*exp(-((t - 1.5)/0.3)^2)"; } );
    probes = ( { name = "near"; at = 0.5; }, { name = "far, right"; at = 2.01; } );"""


def study(script, *arguments, status=0):
    done = moltwave(*arguments, "--csv", program=ROOT / f"scripts/{script}.sh", status=status,
                    env=dict(os.environ, MOLTWAVE=PROGRAM))
    return list(csv.DictReader(io.StringIO(done.stdout))), done.stderr


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def assert_bars_hold(rows, name, exact):
    misses = np.abs(column(rows, name) - exact)
    assert (misses <= column(rows, f"{name}_error")).all() and column(rows, f"{name}_error")[-1] < max(
        30 * misses[-1], 2e-5 * exact)


def test_a_resonance_and_its_q_over_levels():
    rows, _ = study("refine", write(DISK), "medium.loss=0.01", "--measure", "frequency", "--measure", "q", "--levels",
                    3)
    assert_bars_hold(rows, "frequency", 2.404825557695773 / 2 / np.pi)
    assert column(rows, "q") == pytest.approx(2.404825557695773 / 0.02, rel=1e-3)
    again, log = study("refine", "case.cfg", "medium.loss=0.01", "--measure", "frequency", "--measure", "q", "--levels",
                       3)
    assert again == rows and log.count("skipping") == 3


def test_an_rf_figure_is_extrapolated():
    rows, _ = study("refine", CONFIGS / "tesla.cfg", "grid.spacing=4", "--measure", "r_over_q", "--levels", 3)
    assert_bars_hold(rows, "r_over_q", 113.471)
    assert column(rows, "r_over_q_extrapolated")[-1] == pytest.approx(113.471, rel=1e-4)
    assert column(rows, "r_over_q_order")[-1] == pytest.approx(2, abs=0.3)


def test_a_probe_s_peak_and_amplitude_and_a_flux():
    names = ["peak:far, right", "amplitude:near@1", "flux:out@1"]
    rows, _ = study("refine",
                    write(PULSE + 'monitors = ( { name = "out"; min = 1; max = 1; frequencies = [0.5, 1.0]; } );'),
                    "--levels", 3, "scheme.order=2", "scheme.stencil=2", "--plot", "a.png",
                    *(word for name in names for word in ("--measure", name)))
    amplitude = 0.15 * np.sqrt(np.pi) * np.exp(-(0.3 * np.pi)**2)
    assert_bars_hold(rows, names[0], 0.5)
    assert_bars_hold(rows, names[1], amplitude)
    assert column(rows, names[0] + "_order")[-1] > 1.7 and np.isfinite(column(rows, names[2] + "_extrapolated")[-1])
    assert Image.open("a.png").size == Image.open("a-3.png").size


@pytest.mark.long
def test_an_s_parameter_with_an_accuracy():
    plug = """field = "Ez"; parameters = { e = 2; }; grid = { x = [0, 1]; y = [0, 1]; };
        materials = ( { shape = "rectangle"; min = [0.3, -1]; max = [0.7, 2]; permittivity = "e"; } );
        ports = ( { face = "x_min"; }, { face = "x_max"; } );"""
    rows, _ = study("sweep", write(plug), "parameters.e=1.3,1.6", "--measure", "S11@0.75", "--accuracy", 3e-3,
                    "--threads", 1)
    outer, inner = np.pi * np.sqrt(1.25), np.pi * np.sqrt(2.25 * np.array([1.3, 1.6]) - 1)
    mismatch = ((outer / inner - inner / outer) * np.sin(0.4 * inner) / 2)**2
    assert (np.abs(column(rows, "S11@0.75") - np.sqrt(mismatch / (1 + mismatch))) <= column(rows,
                                                                                            "S11@0.75_error")).all()
    assert column(rows, "S11@0.75_error").max() <= 3e-3


def test_a_mode_is_followed_through_a_crossing():
    """The second mode has two half waves along y. It meets another in the square, and then is the third."""
    widths = np.array([0.8, 0.9, 1, 1.1, 1.3])
    rows, _ = study("sweep", write(BOX), "parameters.w=" + ",".join(map(str, widths)), "--measure", "frequency",
                    "--mode", 1, "--jobs", 2)
    assert column(rows, "frequency") == pytest.approx(np.hypot(1 / widths, 2) / 2, rel=1e-5)


@pytest.mark.long
def test_an_open_resonator_is_heard_at_its_probes():
    pipe = """parameters = { l = 1; }; grid = { x = (0, "l"); cells = 60; }; time = { end = 20; };
        boundary = { x_max = { type = "impedance"; admittance = 0.2; }; }; initial = { u = "sin(pi*x/2/l)"; };
        probes = ( { at = 0.6; } );"""
    rows, _ = study("sweep", write(pipe), "parameters.l=1,1.25", "--measure", "frequency", "--measure", "q")
    assert column(rows, "frequency") == pytest.approx([0.25, 0.2], rel=1e-3)
    assert column(rows, "q") == pytest.approx(np.pi / 4 / np.arctanh(0.2), rel=3e-3)


def test_tuning():
    arguments = [write(DISK), "grid.cells=64", "--measure", "frequency", "--target", 0.4, "--tune"]
    rows, log = study("sweep", *arguments, "parameters.r=0.8:1.2")
    radius, doubt = (float(log.split(mark)[1].split()[0].rstrip(")")) for mark in ("parameters.r = ", "± "))
    assert abs(radius - 2.404825557695773 / 0.8 / np.pi) <= doubt < 1e-3 and len(rows) < 9
    assert "widen the range" in study("sweep", *arguments, "parameters.r=1.1:1.2", status=1)[1]


def test_the_cost_comes_first_and_counts_the_reference_level():
    listed = moltwave("study", CONFIGS / "cavity.cfg", "--levels", 4, "--commands")
    assert len(listed.stdout.splitlines()) == 5 and "5 to solve, with one level more" in listed.stderr
    _, log = study("refine", CONFIGS / "cavity.cfg", "--levels", 11, status=2)
    assert "this study needs about" in log and os.listdir("cavity-study") == []


@pytest.mark.parametrize("flags, status, cause", [
    (["--measure", "pitch"], 2, "no measure 'pitch'"), (["--measure", "peak:nowhere"], 1, "needs a probe"),
    (["--measure", "r_over_q"], 1, "have no r_over_q"), (["--tune", "parameters.r=1:2"], 2, "needs --target"),
    (["--plot", "a.gif"], 2, ".svg or .pdf")])
def test_refusals(flags, status, cause):
    assert cause in study("sweep", write(DISK), *flags, status=status)[1]
