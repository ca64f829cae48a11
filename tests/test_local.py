"""The local method: its orders, its energy on any shape, rigid walls, and its matched layer."""
import os
import random

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import hankel1

from harness import (CORNER_PULSE, LOCAL, NEUMANN_DISK, disk, drift, echo, errors, extra, long_run, manufactured,
                     order, orders, refusal, report, rigid_ball, run, sizes, warnings, write)
from shapes import random_geometry

BURST = "sin(2*pi*(t - 2)) * exp(-((t - 2)/0.6)^2)"
GAUSSIAN = "exp(-((t - 2)/0.45)^2)"


def frequency_error(result, omega):
    """Of the sinusoid that best fits the field's part along its initial shape."""
    shape = np.nan_to_num(result.u[0]).ravel()
    trace = np.nan_to_num(result.u).reshape(len(result.t), -1) @ shape / (shape @ shape)
    fit = least_squares(lambda p: p[1] * np.cos(omega * p[0] * result.t) - trace, [1, 1], xtol=1e-15, ftol=1e-15,
                        gtol=1e-15)
    return abs(fit.x[0] - 1)


@pytest.mark.covering
@pytest.mark.parametrize("stencil", [2, 4, 6, 8, 10, 12])
@pytest.mark.parametrize("speed", ["1", "1 + 0.3*sin(2*pi*x)*cos(2*pi*y)"])
def test_the_stencil_has_its_order_in_space(stencil, speed):
    scenario = manufactured(2, "pppp", 10, speed=speed)
    found = errors(scenario, LOCAL, f"scheme.stencil={stencil}", "time.cfl=0.01", levels=(0, 1))
    assert orders(found)[0] >= 0.94 * stencil


@pytest.mark.covering
@pytest.mark.parametrize("dimension, faces", [(1, "pp"), (2, "pppp"), extra(3, "pppppp"), (1, "dn"), (2, "dnnd"),
                                              (3, "ndppdn")])
@pytest.mark.parametrize("in_time", [2, 4])
def test_the_order_in_time(dimension, faces, in_time):
    scenario = manufactured(dimension, faces, 10, speed="1 + 0.2*sin(2*pi*x)" if faces[0] == "p" else "1")
    found = errors(scenario, LOCAL, f"scheme.order={in_time}", "scheme.stencil=12", "time.step=0.03125", "output={}",
                   levels=(1, 2))
    assert orders(found)[0] >= 0.94 * in_time


@pytest.mark.long
@pytest.mark.parametrize("wall, k, in_time, cfl, bounds", [
    ("dirichlet", 5.520078110286311, 4, 0.9, [5.3e-4, 3.2e-5, 3.3e-7, 2.3e-7]),
    ("neumann", 3.831705970207512, 2, 0.6, [2.4e-3, 6e-4, 1.5e-4, 3.7e-5]),
    ("neumann", 3.831705970207512, 4, 0.9, [6.6e-4, 8.7e-5, 1.2e-5, 1.4e-6]),
    ("neumann", 7.501266144684148, 4, 0.9, [7.2e-3, 1.0e-3, 1.8e-4, 3.3e-5])])
def test_frequencies_of_a_disk(wall, k, in_time, cfl, bounds):
    mode = "besselj(6, k*r) * cos(6*atan2(Y, X))" if k > 7 else "besselj(0, k*r)"
    found = [
        frequency_error(
            run(disk(k, wall, 22 << level, mode), LOCAL, f"scheme.order={in_time}", f"scheme.stencil={in_time}",
                f"time.step={cfl / (10 << level)}", "time.end=36", "output.every=0.25", "exact=0"), k)
        for level in range(4)
    ]
    np.testing.assert_array_less(found, 1.06 * np.array(bounds))


@pytest.mark.long
def test_a_rigid_ball_is_second_order():
    results = [
        run(rigid_ball(cells), "scheme.order=2", "scheme.stencil=2", "time.cfl=0.5", "time.end=12") for cells in (6, 12)
    ]
    np.testing.assert_array_less([frequency_error(result, 2.081575977818101) for result in results], [3.1e-3, 7.7e-4])
    assert order(rigid_ball(6), levels=(0, 1, 2)) >= 2


@pytest.mark.parametrize("settings", [[], ["scheme.splitting=none"]])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_vibrating_rigid_body(dimension, settings):
    """A dipole, in the fluid within a disk or ball whose wall moves to and fro."""
    shape, slope = {2: ("besselj(1, k*r)", "k*besselj(0, k) - besselj(1, k)"),
                    3: ("(sin(k*r)/(k*r) - cos(k*r))/(k*r)", "sin(k) - 2*(sin(k)/k - cos(k))/k")}[dimension]
    scenario = rigid_ball(6) if dimension == 3 else disk(1, "neumann", 22)
    settings = [*settings, "parameters.k=3", f"parameters.shape={shape}*X/r", "time.cfl=0.5", "time.end=1",
                f'geometry[0].wall={{ type = "neumann"; value = "({slope})*X*cos(k*t)"; }}']
    found = errors(scenario, *settings, levels=(0, 1) if dimension == 3 and len(settings) > 5 else (0, 1, 2))
    assert orders(found).min() >= 1.85 and found[0] < 0.02


@pytest.mark.parametrize("seed", range(int(os.environ.get("MOLTWAVE_GEOMETRIES", 10))))
def test_energy_on_a_random_geometry(seed):
    scenario, cfl = random_geometry(random.Random(seed))
    result = long_run(scenario, cfl, steps=200)
    assert drift(result) <= 1e-10 and sizes(result).max() <= 10 * sizes(result)[0]


@pytest.mark.parametrize(
    "dimension, wall, side",
    [(2, '{ shape = "screen"; from = [0.013, -2]; to = [0.413, 2]; }', "x - 0.213 - 0.1*y"),
     (2, '{ shape = "polygon"; points = ([-1.4, -2], [-1.39, -2], [1.42, 2], [1.41, 2]); }', "x - 0.01 - 0.7025*y"),
     (2, '{ shape = "rectangle"; min = [0.031, -2]; max = [0.04, 2]; }', "x - 0.035"),
     (2, '{ shape = "level_set"; value = "abs(hypot(x - 0.01, y) - 0.6) - 0.004"; }', "hypot(x - 0.01, y) - 0.6"),
     (3, '{ shape = "box"; min = [-2, -2, 0.021]; max = [2, 2, 0.03]; }', "z - 0.025"),
     (3, '{ shape = "cylinder"; from = [0, 0, 0]; to = [0.006, 0.004, 0.002]; radius = 4; }', "3*x + 2*y + z - 0.014"),
     (3, '{ shape = "sphere"; center = [0.01, 0.02, 0]; radius = 0.655; wall = "neumann"; op = "cut"; },'
      '{ shape = "sphere"; center = [0.01, 0.02, 0]; radius = 0.65; op = "add"; }',
      "sqrt((x - 0.01)^2 + (y - 0.02)^2 + z^2) - 0.6525")])
def test_a_thin_rigid_wall_does_not_leak(dimension, wall, side):
    axes, last = "xyz"[:dimension], wall.count("shape") - 1
    result = run(
        f"""grid = {{ {" ".join(f"{x} = [-1, 1];" for x in axes)} cells = 20; }}; geometry = ( {wall} );
        boundary = {{ default = "neumann"; }}; initial = {{ u = "{side} < 0 ? cos(3*x + y) : 0"; }};
        time = {{ end = 10; }};""",
        LOCAL, f"geometry[{last}].wall=neumann", *["geometry[0].op=cut"] * ("screen" not in wall))
    coordinates = dict(zip(axes[::-1], np.meshgrid(*(result[x] for x in axes[::-1]), indexing="ij")))
    beyond = eval(side.replace("^", "**"), {**vars(np), **coordinates}) > 0
    assert np.nanmax(np.abs(result.u[-1][beyond])) == 0 and np.nanmax(np.abs(result.u[-1])) > 0.3


def test_a_thin_rigid_wall_is_where_it_is_said_to_be():
    scenario = """parameters = { k = "pi/1.031"; }; grid = { x = [-1, 1]; y = [0, 0.4]; spacing = 0.1; };
        geometry = ( { shape = "rectangle"; min = [0.031, -2]; max = [0.033, 2]; op = "cut"; wall = "neumann"; } );
        boundary = { default = "neumann"; }; time = { end = 3; };
        initial = { u = "x < 0.032 ? cos(k*(x + 1)) : cos(pi*(x - 1)/0.967)"; };
        exact = "x < 0.032 ? cos(k*(x + 1))*cos(k*t) : cos(pi*(x - 1)/0.967)*cos(pi*t/0.967)";"""
    found = errors(scenario, LOCAL, levels=(0, 2))
    assert found[0] < 4e-3 and found[1] < found[0] / 12


@pytest.mark.long
def test_a_rigid_disk_keeps_its_energy_and_the_default_says_that_it_does_not():
    settings = ["time.end=100", "output.every=10", "parameters.k=7.0155866698"]
    assert drift(run(NEUMANN_DISK, LOCAL, *settings)) < 1e-11
    assert 'scheme.method = "local"' in warnings(NEUMANN_DISK, *settings)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_point_source_at_five_nodes_a_wavelength(dimension):
    at, axes = np.array([0.07, 0.11, -0.04][:dimension]), "xyz"[:dimension]
    result = run(f"""grid = {{ {" ".join(f"{x} = [-2.4, 2.4];" for x in axes)} spacing = 0.2; }};
        boundary = {{ default = {{ type = "absorbing"; thickness = 2.4; }}; }}; time = {{ end = 20; }};
        sources = ( {{ type = "point"; at = {at.tolist()}; signal = "cos(2*pi*t)/(1 + exp(12 - 2*t))"; }} );
        output = {{ frequencies = [1]; transform_from = 15; }};""", LOCAL)
    r = np.sqrt(sum((x - a)**2 for x, a in zip(np.meshgrid(*(result[x] for x in axes[::-1]), indexing="ij"), at[::-1])))
    exact = 0.25j * hankel1(0, 2 * np.pi * r) if dimension == 2 else np.exp(2j * np.pi * r) / (4 * np.pi * r)
    found = result["transform/real"][0] + 1j * result["transform/imag"][0]
    assert np.abs(found / exact - 1)[np.abs(r - 2) < 0.2].max() < 0.01


DUCT = f"""grid = {{ x = [0, 3]; y = [-0.1, 1.1]; spacing = 0.05; }}; boundary = {{ default = "absorbing"; }};
geometry = ( {{ shape = "rectangle"; min = [-99, 0.013]; max = [99, 0.931]; wall = "neumann"; }},
             {{ shape = "circle"; center = [1.7, 0.4]; radius = 0.16; op = "cut"; wall = "neumann"; }} );
sources = ( {{ type = "point"; at = [0.8, 0.61]; signal = "{BURST}"; }} ); time = {{ end = 12; }};
output = {{ every = 0.25; }};"""
SMALL_BOX = CORNER_PULSE.replace("[0, 2]", "[0, 0.6]")


@pytest.mark.long
@pytest.mark.covering
@pytest.mark.parametrize("signal", [BURST, GAUSSIAN])
@pytest.mark.parametrize("speed", ["1", "y > 1.02 ? 0.8 : 1"])
def test_the_echo_in_an_open_box(signal, speed):
    assert echo(CORNER_PULSE, "time={ end = 9; }", f"sources[0].signal={signal}", f"medium.speed={speed}") <= 1e-5


@pytest.mark.parametrize("signal", [BURST, GAUSSIAN])
def test_the_echo_in_a_rigid_duct(signal):
    assert echo(DUCT, f"sources[0].signal={signal}", larger=["grid.x=[-8,11]"]) <= 1e-3


@pytest.mark.long
@pytest.mark.parametrize("scenario, cfl", [(DUCT, 0.5), (DUCT, 4), (SMALL_BOX, 0.75), extra(SMALL_BOX, 30)],
                         ids=["duct", "duct, implicit", "box", "box, implicit"])
def test_layers_neither_drift_nor_grow(scenario, cfl):
    result = long_run(
        scenario, cfl, LOCAL, "grid.spacing=0.1", "sources=()",
        "initial={ u = \"sin(1e4*x*x + 3e4*y^3)\"; ut = \"exp(-9*(x - 1)^2 - 9*(y - 0.5)^2) + sin(7e3*x*y)\"; }")
    peaks = np.nanmax(np.abs(result.u), axis=(1, 2))
    assert peaks[10:].max() <= 1.001 * peaks[1:10].max() and peaks.max() < 4


def test_the_method_is_chosen_or_refused_by_name():
    assert report("check", write(rigid_ball(6)))["method"] == "local"
    assert "3D under a split scheme" in refusal(rigid_ball(6), "scheme.method=centered")
    assert "scheme.beta does not work" in refusal(NEUMANN_DISK, LOCAL, "scheme.beta=1")
    assert 'belongs to "local"' in refusal(NEUMANN_DISK, "scheme.method=centered", "scheme.stencil=8")
    assert "stencil" in refusal(NEUMANN_DISK, LOCAL, "scheme.stencil=7")


def compact_case(chance):
    """A narrow pulse, push or source anywhere in a long box, with any faces."""
    axes = "xyz"[:chance.choice([2, 2, 3])]
    cells = [chance.choice([5, 24, 33] if len(axes) == 3 else [5, 70, 101]) for _ in axes]
    cells[chance.randrange(len(axes))] = 130
    at = [chance.choice([0.02, chance.random(), 0.98]) * n for n in cells]
    bump = f"exp(-({' + '.join(f'({x} - {c})^2' for x, c in zip(axes, at))})/9)"
    faces = [chance.choice(['"dirichlet"', '"neumann"', '"periodic"', '{ type = "absorbing"; thickness = 8; }',
                            '"outflow"']) for _ in axes]
    scenario = f"""grid = {{ {" ".join(f"{x} = [0, {n}];" for x, n in zip(axes, cells))} spacing = 1; }};
        boundary = {{ {" ".join(f'{x}_min = {f}; {x}_max = {f};' for x, f in zip(axes, faces))} }};
        medium = {{ speed = "{chance.choice(["1", "1 - x*y/1e5"])}"; loss = {chance.choice([0, 0.02])}; }};
        scheme = {{ method = "local"; order = {chance.choice([2, 4])}; stencil = {chance.choice([2, 6, 12])}; }};
        time = {{ step = 0.25; end = 40; }}; output = {{ every = 5; }};"""
    start = chance.choice([f"initial.u={bump}", f"initial.ut={bump}", None])
    return scenario, [start] * bool(start), [f'{{ type = "point"; at = {at}; signal = "sin(t/2)^3"; }}'] * (not start)


@pytest.mark.parametrize("seed", [*range(8), *map(extra, range(8, 100))])
def test_skipping_what_a_wave_has_not_reached_changes_only_rounding(seed):
    scenario, start, sources = compact_case(random.Random(seed))
    settings = *start, f"sources=({', '.join(sources)})"
    faint = '{ type = "volume"; value = "1e-100*cos(x/200)*sin(t/9)"; }'
    whole, result = run(scenario, *start, f"sources=({', '.join([*sources, faint])})"), run(scenario, *settings)
    np.testing.assert_allclose(result.u, whole.u, rtol=0, atol=1e-12 * np.abs(whole.u).max())
    if "periodic" not in scenario:
        assert np.mean(result.u[1] == 0) > np.mean(whole.u[1] == 0) + 0.05
    run(scenario, *settings, "time.end=10", out="split.h5")
    np.testing.assert_array_equal(run(scenario, *settings, flags=["--resume", "--threads", 2], out="split.h5").u,
                                  result.u)
