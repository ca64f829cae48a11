"""A warning names a real cause, once, and following its advice lowers the error."""
import re

import h5py
import numpy as np
import pytest

from harness import (CONFIGS, CORNER_PULSE, SLIT, layer_error, moltwave, obstacle, other_warnings, refusal, report, run,
                     warnings)

pytestmark = pytest.mark.long
DRUM = """parameters = { hole = 0.4; }; grid = { x = [-1.05, 1.05]; y = [-1.05, 1.05]; cells = 50; };
geometry = ( { shape = "circle"; center = [0, 0]; radius = 1; },
             { shape = "circle"; center = [0.3, 0]; radius = "hole"; op = "cut"; } );
initial = { u = "exp(-20*((x + 0.55)^2 + y^2))"; }; time = { end = 1; cfl = 0.5; };"""


def box(width):
    return f"""grid = {{ x = [-0.1, 1.1]; y = [-0.1, 1.1]; spacing = 0.05; }}; time = {{ end = 2; }};
geometry = ( {{ shape = "rectangle"; min = [0, 0]; max = [1.013, {width}]; }} );
parameters = {{ U = "sin(pi*x/1.013)*sin(pi*y/{width})*cos(pi*hypot(1/1.013, 1/{width})*t)"; }};
initial = {{ u = "U"; }}; exact = "U"; output = {{ every = 0.1; }};"""


def advice(message):
    """Each cure that the warnings offer, as a setting."""
    names = {"time.cfl = ": "time.cfl", "a spacing of ": "grid.spacing", "scheme.splitting = ": "scheme.splitting",
             "a thickness of ": "boundary.default.thickness"}
    return [f"{key}={value}" for text, key in names.items() for value in re.findall(text + r'"?([\w.-]*\w)', message)]


def test_a_plain_box_and_a_round_hole_are_no_gaps():
    assert other_warnings(box(1)) == "" and "gap" not in warnings(DRUM, "scheme.order=4")


@pytest.mark.parametrize("scenario", [
    box(0.26),
    box(0.5),
    box(1).replace("end = 2;", "end = 2; cfl = 9;"),
    box(1).replace("end = 2;", "end = 2; cfl = 0.3;").replace("/1)", "*7)").replace("1/1)", "7)")
])
def test_advice_lowers_the_error_of_a_mode(scenario):
    before = run(scenario)
    cures = [[cure] for cure in advice(before.warnings)] + [re.findall(r"--set '(.*?)'", before.warnings)]
    assert any(cures)
    for cure in filter(None, cures):
        assert run(scenario, *cure).error_l2.max() < before.error_l2.max(), cure


THIN_WALLS = obstacle(",".join(f'{{ shape = "rectangle"; min = [0.001, {low}]; max = [0.001001, {high}]; op = "cut"; }}'
                               for low, high in ((-1, -0.02), (0.02, 1))))
PLATE = obstacle('{ shape = "rectangle"; min = [0.001, -0.06]; max = [0.001001, 0.06]; op = "cut"; }')
ROUND_NECK = obstacle(",".join(f'{{ shape = "circle"; center = [0, {y}]; radius = 0.15; op = "cut"; }}'
                               for y in (-0.21, 0.21)))


@pytest.mark.parametrize("scenario", [SLIT, THIN_WALLS, PLATE, ROUND_NECK], ids=["slit", "thin", "plate", "neck"])
def test_advice_lowers_the_error_behind_a_feature(scenario):
    def error(*settings):
        result = run(scenario, "time.cfl=10", *settings)
        return np.abs(result["probes/u"][:, 0] - np.interp(result["probes/time"], truth["probes/time"],
                                                           truth["probes/u"][:, 0])).max()
    truth, message = run(scenario, "time.cfl=2", "scheme.splitting=none"), warnings(scenario, "time.cfl=10")
    assert "geometry[" in message and all(float(cfl) > 0.2 for cfl in re.findall(r"time.cfl = (\S+)", message))
    assert max(error(cure) for cure in advice(message)) < error() / 2


def test_a_sealed_thin_wall_draws_no_warning():
    assert warnings(obstacle('{ shape = "rectangle"; min = [0.001, -1]; max = [0.001001, 1]; op = "cut"; }')) == ""


def test_advice_lowers_a_thin_layers_echo():
    thin = "boundary.default.thickness=0.5"
    cure, = advice(warnings(CORNER_PULSE, thin))
    assert other_warnings(CORNER_PULSE, cure) == ""
    assert layer_error(CORNER_PULSE, cure) < min(1e-3, layer_error(CORNER_PULSE, thin))


def test_a_repeated_warning_is_counted():
    dust = ",".join(f'{{ shape = "circle"; center = [{0.025 + k / 20}, 0.525]; radius = 1e-3; op = "cut"; }}'
                    for k in range(15))
    message, = (line for line in warnings(box(1), f"geometry=({dust})").splitlines() if "misses" in line)
    assert "geometry[0] (circle)" in message and message.endswith("(and 14 more like it)")


def test_a_parameter_set_without_its_group():
    assert "did you mean 'parameters.hole'?" in refusal(DRUM, "hole=1")


def test_modes_makes_nothing_of_a_short_trace():
    run(CONFIGS / "cavity.cfg")
    found = report("modes", "case.h5")
    assert found["modes"] == [] and "too short" in found["warnings"][0]


def test_modes_of_a_wave_that_has_only_just_arrived():
    run("""grid = { x = [0, 1]; cells = 400; }; initial = { u = "x < 0.1 ? sin(10*pi*x)^4 : 0"; };
time = { end = 0.2; cfl = 0.2; }; probes = ( { at = 0.9; }, { at = 0.6; }, { at = 0.4; } );""")
    with h5py.File("case.h5", "r+") as file:
        file["probes/u"][:, 0] = np.arange(len(file["probes/u"])) >= len(file["probes/u"]) - 2
    assert report("modes", "case.h5")["modes"] == []


def test_modes_of_a_long_trace_at_any_frequency_and_decay():
    run("grid = { x = [0, 1]; cells = 4; }; time = { end = 300; step = 0.01; }; probes = ( { at = 0.5; } );")
    truth = [(0.05, 0, 1), (0.8, 0.01, 0.5), (3.3, 0.1, 2), (3.31, 0, 0.01), (9.5, 0.003, 0.1)]
    with h5py.File("case.h5", "r+") as file:
        t = file["probes/time"][:]
        file["probes/u"][:, 0] = sum(a * np.exp(-d * t) * np.cos(2 * np.pi * f * t + f) for f, d, a in truth)
    found = [(mode["frequency"], mode["decay"], mode["amplitude"]) for mode in report("modes", "case.h5")["modes"]]
    np.testing.assert_allclose(found, truth, rtol=1e-4, atol=1e-6)
    assert "\r" not in moltwave("modes", "case.h5").stderr


def test_modes_is_not_biased_by_loud_modes_beyond_its_band():
    run("grid = { x = [0, 1]; cells = 4; }; time = { end = 150; step = 0.01; }; probes = ( { at = 0.5; } );")
    truth = 0.38 * np.sqrt(np.arange(1, 200))
    with h5py.File("case.h5", "r+") as file:
        file["probes/u"][:, 0] = sum(np.cos(2 * np.pi * f * file["probes/time"][:] + 9 * f) for f in truth)
    found = report("modes", "case.h5", "--fmax", 1.21)["modes"]
    np.testing.assert_allclose([mode["frequency"] for mode in found], truth[:10], rtol=1e-7)
