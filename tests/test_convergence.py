"""Observed orders against exact solutions. The extra cases repeat cells of test_features.py."""
import numpy as np
import pytest

from harness import (CONFIGS, DIRICHLET_DISK, NEUMANN_DIPOLE, NEUMANN_DISK, errors, extra, manufactured, order,
                     orders, report, run)

pytestmark = pytest.mark.long
MODE_NORM = 0.60310  # of J0(kr) in the unit disk: sqrt(pi) |J1(k)|
DISK = '{ shape = "circle"; center = [0.51, 0.48]; radius = 0.4; wall = { value = "U"; }; }'
CORNER = '{ shape = "circle"; center = [0.1, 0.15]; radius = 0.75; wall = { value = "U"; }; }'
SECOND_ORDER = [(), ("scheme.method=diffusive",), ("scheme.quadrature=published",), ("scheme.splitting=none",),
                ("scheme.quadrature=published", "scheme.method=diffusive"), ("scheme.dissipation=0.1",)]


@pytest.mark.parametrize("settings, expected, slack", [
    (["scheme.splitting=plain"], [2.7e-2, 6.7e-3, 1.7e-3], 1.1),
    (["scheme.splitting=corrected"], [3.3e-2, 8.3e-3, 2.1e-3], 1.1),
    (["scheme.order=4"], [2.6e-3, 1.7e-4, 1.2e-5], 1.2),
    (["scheme.order=4", "time.cfl=1"], [2.5e-4, 1.9e-5, 1.7e-6], 1.2)])
def test_errors_of_the_dirichlet_disk(settings, expected, slack):
    found = errors(DIRICHLET_DISK, *settings) / MODE_NORM
    assert (found <= slack * np.array(expected)).all()
    assert orders(found).min() >= 1.9


@pytest.mark.extra
@pytest.mark.parametrize("settings", [("scheme.splitting=averaged",), *SECOND_ORDER[1:]])
def test_other_schemes_in_the_disk(settings):
    assert order(DIRICHLET_DISK, *settings) >= 1.9


@pytest.mark.covering
@pytest.mark.parametrize("settings", SECOND_ORDER)
@pytest.mark.parametrize("faces", ["dd", "nn", "pp", "dn", "nd", "dddd", "nnnn", "pppp", "dnnd", "ppdn", "ndpp"])
def test_second_order_on_boxes(faces, settings):
    assert order(manufactured(len(faces) // 2, faces, cells=24), *settings) >= 1.9


@pytest.mark.covering
@pytest.mark.parametrize("splitting", ["corrected", "none"])
@pytest.mark.parametrize("faces", ["dd", "nn", "pp", "dn", "dddd", "nnnn", "pppp", "dnnd", "ppdn"])
def test_fourth_order_on_boxes(faces, splitting):
    assert order(manufactured(len(faces) // 2, faces), "scheme.order=4", f"scheme.splitting={splitting}") >= 3.8


@pytest.mark.covering
@pytest.mark.parametrize("faces", [extra("dddddd"), extra("nnnnnn"), "dnppnd", "ppndpp"])
@pytest.mark.parametrize("scheme, least", [(2, 1.9), (4, 3.8)])
def test_boxes_in_3d(faces, scheme, least):
    assert order(manufactured(3, faces, cells=10), f"scheme.order={scheme}", "output={}") >= least


@pytest.mark.covering
@pytest.mark.parametrize("splitting", ["plain", "corrected", "averaged", "none"])
@pytest.mark.parametrize("shape", [DISK, CORNER], ids=["inside", "across faces"])
def test_wall_data_and_initial_velocity(shape, splitting):
    assert order(manufactured(2, "dnnd", cells=40, geometry=shape), f"scheme.splitting={splitting}") >= 1.9


@pytest.mark.parametrize("faces, shape", [
    ("dd", 'shape = "interval"; min = 0.113; max = 0.871;'),
    ("dddd", 'shape = "ellipse"; center = [0.5, 0.5]; radii = [0.45, 0.3]; angle = 0.5;'),
    ("dddd", 'shape = "polygon"; points = ([0.1, 0.12], [0.93, 0.2], [0.6, 0.91]);'),
    ("dddd", 'shape = "level_set"; value = "(x - 0.5)^4 + (y - 0.5)^4 - 0.4^4";'),
    # A flat wall's error goes with θ(1 − θ), which only thirds of a cell keep from level to level.
    ("dddd", 'shape = "rectangle"; min = ["1/12", "1/9"]; max = ["11/12", "7/9"];'),
    ("dddd", 'shape = "screen"; from = [0.3, -1]; to = [0.7, 2];'),
    ("ppnn", 'shape = "level_set"; value = "y - 0.7 - 0.1*sin(2*pi*x + 1)";'),
    ("dddddd", 'shape = "box"; min = ["1/12", "2/27", "1/15"]; max = ["11/12", "25/27", 2];'),
    ("dddddd", 'shape = "cylinder"; from = [0.2, 0.3, 0.3]; to = [0.8, 0.7, 0.6]; radius = 0.3;'),
    extra("dddddd", 'shape = "level_set"; value = "(x - 0.5)^2 + (y - 0.5)^2 + 2*(z - 0.5)^2 - 0.2";')])
def test_every_shape(faces, shape):
    dimension = len(faces) // 2
    scenario = manufactured(dimension, faces, 40 if dimension < 3 else 16, f'{{ {shape} wall = {{ value = "U"; }}; }}')
    assert order(scenario, *["time.end=0.5"] * (dimension == 3)) >= 1.9


@pytest.mark.parametrize("settings", SECOND_ORDER[:3])
def test_quarter_circle(settings):
    assert order(CONFIGS / "bessel_quarter.cfg", *settings) >= 1.9


def test_quarter_circle_equals_the_full_one():
    for name in ("bessel", "bessel_quarter"):
        run(CONFIGS / f"{name}.cfg", out=f"{name}.h5")
    assert report("diff", "bessel.h5", "bessel_quarter.h5")["max"] < 1e-12


@pytest.mark.covering
@pytest.mark.parametrize("splitting, levels", [("plain", (2, 3)), ("none", (1, 2))])  # level 3 is h = 1/320
@pytest.mark.parametrize("mode", [NEUMANN_DISK, NEUMANN_DIPOLE], ids=["radial", "dipole"])
def test_neumann_disk(mode, splitting, levels):
    assert order(mode, f"scheme.splitting={splitting}", "output.every=0.25", levels=levels) >= 1.9


@pytest.mark.parametrize("settings", SECOND_ORDER[:4])
def test_dirichlet_and_neumann_walls_share_a_domain(settings):
    half = ('geometry=({ shape = "circle"; center = [0.013, -0.007]; radius = 1; wall = "neumann"; },'
            '{ shape = "rectangle"; min = [0.013, -2]; max = [2, 2]; op = "intersect"; })')
    assert order(NEUMANN_DIPOLE, half, *settings, levels=(0, 2)) / 2 >= 1.9


@pytest.mark.parametrize("splitting", ["plain", "corrected", "none"])
def test_graded_grid_with_a_wall_across_the_bands(splitting):
    bands = ('grid.refine=({ axis = "x"; from = 0.2; to = 0.4; spacing = 0.02; },'
             '{ axis = "y"; from = -0.5; to = -0.4; spacing = 0.015; })')
    assert order(DIRICHLET_DISK, "grid.cells=40", bands, f"scheme.splitting={splitting}") >= 1.9


@pytest.mark.extra
@pytest.mark.parametrize("scheme, splitting, least", [(2, "plain", 1.9), (2, "none", 1.9), (4, "corrected", 3.8),
                                                      (4, "none", 3.8)])
def test_smooth_speed(scheme, splitting, least):
    scenario = manufactured(2, "ppdd", speed="1 + 0.3*sin(2*pi*x)*cos(2*y)")
    assert order(scenario, f"scheme.order={scheme}", f"scheme.splitting={splitting}") >= least


@pytest.mark.covering
@pytest.mark.parametrize("scheme", [2, 4])
@pytest.mark.parametrize("place", [1 / 300, 2 / 300])  # the same part of a cell at both levels
def test_reflection_and_transmission_at_a_jump_between_nodes(place, scheme):
    def pulse(s):
        return f"exp(-60*({s} + 0.7)^2)"
    scenario = f"""
parameters = {{ s = "x - {place}"; }};
grid = {{ x = [-2, 1]; cells = 300; }};
medium = {{ speed = "s < 0 ? 1 : 0.5"; }};
initial = {{ u = "{pulse('s')}"; ut = "120*(s + 0.7)*{pulse('s')}"; }};
exact = "s < 0 ? {pulse('s - t')} - {pulse('-s - t')}/3 : 2*{pulse('2*s - t')}/3";
time = {{ end = 1.4; cfl = 1; }};"""
    assert order(scenario, f"scheme.order={scheme}", levels=(1, 3)) / 2 >= 1.9


@pytest.mark.extra
@pytest.mark.parametrize("scheme", [2, 4])
def test_mode_of_the_unit_ball(scheme):
    scenario = """
parameters = { r = "sqrt((x - 0.013)^2 + y^2 + (z + 0.02)^2)"; mode = "sin(pi*r)/r"; };
grid = { x = [-1.1, 1.1]; y = [-1.1, 1.1]; z = [-1.1, 1.1]; cells = 44; };
geometry = ( { shape = "sphere"; center = [0.013, 0, -0.02]; radius = 1; } );
initial = { u = "mode"; }; exact = "mode*cos(pi*t)"; time = { end = 0.5; cfl = 1; };"""
    assert order(scenario, f"scheme.order={scheme}", levels=(0, 1)) >= 1.9


@pytest.mark.parametrize("scheme, least", [(2, 1.9), (4, 3.8)])
def test_probes_have_the_order_of_the_scheme(scheme, least):
    found = []
    for level in (1, 3):
        result = run(manufactured(2, "dddd"), "probes=({ at = [0.377, 0.613]; })", f"scheme.order={scheme}",
                     refine=level)
        exact = np.sin(2.3 * 0.377 + 0.4) * np.sin(3.3 * 0.613 + 0.4) * np.cos(3 * result["probes/time"] + 0.7)
        found.append(np.abs(result["probes/u"][:, 0] - exact).max())
    assert orders(found)[0] / 2 >= least


def test_energy_tends_to_the_integral():
    exact = (5.520078110286311 * MODE_NORM) ** 2 / 2
    for splitting in ("plain", "corrected", "none"):
        energy = run(DIRICHLET_DISK, f"scheme.splitting={splitting}", refine=1).energy
        assert energy == pytest.approx(exact, rel=0.02)
    assert run(DIRICHLET_DISK, "scheme.method=diffusive", refine=1).energy[0] == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("finest", [4, extra(5)])
def test_double_circle_table_of_the_paper(finest):
    paper, levels = np.array([6.143688e-3, 1.682923e-3, 4.35945e-4, 1.05150e-4])[:finest - 1], np.arange(finest - 1)
    paper *= (1 - 4.0 ** (levels - finest)) / (1 - 4.0 ** (levels - 5))  # its own reference is level 5
    # The field is odd in x and even in y, so a quadrant has it all, and half of its norm.
    cavity = CONFIGS / "cavity.cfg"
    bare = ("grid={ x = [0, 0.525]; y = [0, 0.325]; cells = 75; }", "boundary.y_min=neumann",
            "output={ checkpoint_every = 0; }")
    run(cavity, *bare, refine=finest, out="reference.h5")
    for quadrature in ("symmetric", "published"):
        found = []
        for level in levels:
            run(cavity, *bare, f"scheme.quadrature={quadrature}", refine=level)
            found.append(2 * report("diff", "case.h5", "reference.h5")["l2"])
        assert orders(found) == pytest.approx(orders(paper), abs=0.1)
    assert np.array(found) / np.sqrt(1.05 / 0.65) == pytest.approx(paper, rel=0.05)
