"""Runs of 100,000 steps from rough data, and what is said of schemes that may grow."""
import numpy as np
import pytest

from harness import (CONFIGS, ROUGH, Result, drift, extra, long_run, moltwave, refusal, rough, run, sizes, warnings,
                     write)

long = pytest.mark.long
OBSTACLE = 'geometry=({ shape = "circle"; center = [0.21, 0.1]; radius = 0.37; op = "cut"; })'


def assert_no_growth(result):
    size = sizes(result)
    assert size[-10:].max() <= 1.2 * size[1:10].max() + 1e-12 and size.max() <= 2 * size[0]


@pytest.mark.covering
@long
@pytest.mark.parametrize("cfl", [0.5, 2, 10, 100])
@pytest.mark.parametrize("shape", ["annulus", "star", "double circle"])
@pytest.mark.parametrize("splitting", ["plain", "corrected", "averaged"])
def test_energy_is_conserved(splitting, shape, cfl):
    assert drift(long_run(rough(shape, cells=30), cfl, f"scheme.splitting={splitting}")) < 1e-9


@pytest.mark.covering
@long
@pytest.mark.parametrize("cfl", [0.5, 2, 100])
@pytest.mark.parametrize("shape", ["annulus", "star"])
@pytest.mark.parametrize("wall, setting", [("dirichlet", "scheme.order=4"), ("neumann", "scheme.splitting=none")])
def test_energy_at_order_4_and_with_cut_cells(wall, setting, shape, cfl):
    assert drift(long_run(rough(shape, wall, cells=30), cfl, setting)) < 1e-9


@pytest.mark.long
@pytest.mark.parametrize("settings", [(), ("scheme.order=4",), ("scheme.splitting=none",)])
def test_energy_at_a_contrast_of_100(settings):
    speed = "medium.speed=hypot(x + 0.4, y) < 0.3 ? 100 : 1"
    assert drift(long_run(rough("annulus"), 20, speed, *settings, steps=5000)) < 1e-9


@pytest.mark.long
@pytest.mark.parametrize("scheme", [2, 4])
def test_energy_in_a_ball_with_a_hole_at_cfl_100(scheme):
    scenario = """
grid = { x = [-1.1, 1.1]; y = [-1.1, 1.1]; z = [-1.1, 1.1]; cells = 15; };
geometry = ( { shape = "sphere"; center = [0, 0, 0]; radius = 1; },
             { shape = "sphere"; center = [0.3, 0.1, -0.2]; radius = 0.35; op = "cut"; } );
initial = { u = "sin(1e4*x*x + 3e4*y*z + 7e3*z)"; }; time = { end = 1; };"""
    assert drift(long_run(scenario, 100, f"scheme.order={scheme}", steps=2000)) < 1e-9


@long
@pytest.mark.parametrize("cfl", [0.5, extra(2), 10])
class TestNothingGrowsByDefault:
    @pytest.mark.covering
    @pytest.mark.parametrize("shape", [extra("disk"), "annulus", "double circle"])
    def test_neumann_walls(self, shape, cfl):
        assert_no_growth(long_run(rough(shape, "neumann"), cfl))

    def test_outflow_with_an_obstacle(self, cfl):
        assert_no_growth(long_run(rough("disk"), cfl, OBSTACLE, "boundary.default=outflow"))

    @pytest.mark.covering
    @pytest.mark.parametrize("scheme", [2, 4])
    def test_absorbing_layers_with_an_obstacle(self, scheme, cfl):
        layers = 'boundary.default={ type = "absorbing"; thickness = 1.1; }'
        result = long_run(rough("disk", cells=16), cfl, OBSTACLE, layers, f"scheme.order={scheme}")
        assert (np.diff(result.energy) <= 1e-12 * result.energy[0]).all()
        assert sizes(result)[1:].max() <= sizes(result)[0]

    def test_grating_after_its_source_stops(self, cfl):
        result = long_run(CONFIGS / "grating.cfg", cfl, "grid.cells=40", "sources[0].signal=t < 2 ? sin(pi*t)^3 : 0",
                          f"initial.u={ROUGH}")
        assert_no_growth(result)


@pytest.mark.parametrize("settings", [
    ("geometry=()", "boundary.default=periodic"),
    ('geometry=({ shape = "polygon"; points = ([-0.38, -0.2], [0.3, -0.4], [-0.45, -1.3]); wall = "neumann"; })',
     'boundary={ y_min = "absorbing"; y_max = "outflow"; }')], ids=["periodic padding", "cut cells in a layer"])
def test_nothing_grows_at_nodes_that_the_unsplit_solve_leaves_out(settings):
    graded = 'grid.refine=({ axis = "y"; from = 0; to = 0.2; spacing = 0.03; })'
    size = sizes(long_run(rough("disk", cells=37), 5, graded, "scheme.order=4", *settings, steps=1500))
    assert size.max() < 1.5 * size[0]


@pytest.mark.parametrize("setting", ["scheme.method=diffusive", "scheme.dissipation=0.2"])
def test_dissipation_takes_energy_away(setting):
    energy = run(rough("annulus"), setting, "time.end=20", "output.every=2").energy
    assert (np.diff(energy) < 0).all() and energy[-1] < 0.1 * energy[0]


@pytest.mark.parametrize("settings, cause", [
    (["scheme.beta=2.01"], "the most is 2"), (["scheme.beta=2", "scheme.splitting=averaged"], "the most is 1.8856"),
    (["scheme.beta=1.6", "scheme.order=4"], "unstable"), (["scheme.dissipation=1.5"], "the most is 1"),
    (["scheme.beta=2", "scheme.dissipation=0.1"], "unstable")])
def test_unstable_choices_are_refused(settings, cause):
    assert cause in refusal(rough("disk"), *settings)


def test_doubtful_choices_are_warned_of():
    assert "may be unstable" in warnings(rough("disk", "neumann"), "scheme.dissipation=0")
    assert "grows exponentially" in warnings(rough("disk"), "scheme.quadrature=published")


@pytest.mark.long
def test_growth_is_reported_and_overflow_stops_the_run():
    done = moltwave("run", write(rough("star")), "--set", "scheme.quadrature=published",
                    "--set", "time={ end = 1e6; cfl = 10; }", "--set", "output.every=5000", status=1)
    assert "the energy has grown" in done.stderr and "no longer finite" in done.stderr
    result = Result("case.h5")
    assert result.status == "failed" and result.snapshots_complete > 2
    assert np.isfinite(result.u[:, result.mask == 1]).all()
