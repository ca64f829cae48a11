"""Resonances found directly: their values, their errors, and the figures of a cavity."""
import random

import numpy as np
import pytest
import xarray
from scipy.special import j0, j1, jn_zeros, jnp_zeros

from harness import CONFIGS, Result, moltwave, refusal, report, rigid_ball, run, sets, write

TESLA = CONFIGS / "tesla.cfg"


def eigen(scenario, count, *settings, flags=()):
    """Each figure's values, by name."""
    modes = report("eigen", write(scenario), "--count", count, *sets(settings), *flags)["modes"]
    return {name: np.array([mode[name] for mode in modes]) for name in modes[0]}


def misses(found, wavenumbers):
    """The true errors, over their estimates."""
    return np.abs(2 * np.pi * found["frequency"] / wavenumbers - 1) / found["error_estimate"]


@pytest.mark.long
def test_the_tesla_cell():
    found = eigen(TESLA, 1, flags=["--accuracy", 1e-5])
    for name, value, tolerance in [("frequency", 1300.2025e6, 1e-5), ("r_over_q", 113.471, 1e-3),
                                   ("geometry_factor", 271.13, 1e-3), ("peak_e_ratio", 1.983, 0.01),
                                   ("peak_b_ratio", 4.165, 0.01)]:
        assert found[name][0] == pytest.approx(value, rel=tolerance), name
    found = eigen(TESLA, 1, "boundary={}", flags=["--accuracy", 1e-5])
    assert found["frequency"][0] == pytest.approx(1275.9457e6, rel=1e-5)


@pytest.mark.parametrize("cells", [[88, 80], [116, 105], [135, 111]])
def test_peak_fields_on_any_grid(cells):
    found = eigen(TESLA, 1, f"grid.cells={cells}")
    assert (found["peak_e_ratio"][0], found["peak_b_ratio"][0]) == pytest.approx((1.983, 4.165), rel=0.01)


@pytest.mark.parametrize("dimension, cells", [(2, 20), (2, 21), (3, 16)])
def test_a_rigid_wall_that_touches_the_box_stays_rigid(dimension, cells):
    found = eigen(f"""grid = {{ {" ".join(f"{x} = [-1, 1];" for x in "xyz"[:dimension])} cells = {cells}; }};
        geometry = ( {{ shape = "{["circle", "sphere"][dimension - 2]}"; center = {[0] * dimension}; radius = 1;
                        wall = "neumann"; }} );""", dimension)
    np.testing.assert_allclose(2 * np.pi * found["frequency"], [1.8411838, 2.0815760][dimension - 2], rtol=2e-3)


@pytest.mark.long
def test_a_phase_gives_the_cavity_s_passband():
    periodic = 'boundary={{ x_min = {{ type = "periodic"; phase = {}; }}; x_max = "periodic"; }}'.format
    nine = eigen(TESLA, 9, "geometry[0].cells=9", "grid.x=[0, 1038.6]", "grid.cells=[522, 53]")["frequency"]
    for k in (2, 5, 9):
        found = eigen(TESLA, 2, periodic(k * np.pi / 9), "grid.cells=[58, 53]")
        assert found["frequency"][0] == pytest.approx(nine[k - 1], rel=1e-6) and found["frequency"][1] > 2e9
    assert [found[name][0] for name in ("r_over_q", "geometry_factor", "peak_e_ratio")] == pytest.approx(
        [113.47, 271.13, 1.983], rel=0.02)
    assert "only 'eigen' takes it" in refusal(TESLA, periodic(1))


@pytest.mark.parametrize("phases", [(0.7, 0), (np.pi, np.pi), (-2, 1, 0.3)])
def test_an_empty_lattice_has_every_band_once(phases):
    axes = "xyz"[:len(phases)]
    found = eigen(f"""grid = {{ {" ".join(f"{x} = [0, 1];" for x in axes)} cells = 16; }};
        boundary = {{ default = "periodic";
        {" ".join(f'{x}_min = {{ type = "periodic"; phase = {p}; }};' for x, p in zip(axes, phases))} }};""", 8,
                  flags=["-o", "bands.h5"])
    waves = np.stack(np.meshgrid(*(p + 2 * np.pi * np.arange(-3, 4) for p in phases)))
    np.testing.assert_allclose(2 * np.pi * found["frequency"],
                               np.sort(np.linalg.norm(waves, axis=0), None)[:8],
                               rtol=1e-4)
    saved = Result("bands.h5")
    u = saved.u + 1j * saved.u_imag
    np.testing.assert_allclose(u[..., -1], np.exp(1j * phases[0]) * u[..., 0], atol=1e-12)


def test_a_crystal_s_bands():
    """Two layers, against the exact relation; and the H of a Bloch wave, across the seam."""
    crystal = """field = "Ez"; grid = { x = [0, 1]; cells = 400; };
        boundary = { x_min = { type = "periodic"; phase = 1.1; }; x_max = "periodic"; };"""
    w = 2 * np.pi * eigen(crystal, 4, 'materials=({ shape = "interval"; min = 0.2; max = 0.5; permittivity = 9; })')[
        "frequency"]
    np.testing.assert_allclose(np.cos(0.7 * w) * np.cos(0.9 * w) - 5 / 3 * np.sin(0.7 * w) * np.sin(0.9 * w),
                               np.cos(1.1), atol=2e-3)
    eigen(crystal, 1, flags=["-o", "wave.h5"])
    saved = Result("wave.h5")
    np.testing.assert_allclose(saved.Hy + 1j * saved.Hy_imag, 1j * (saved.u + 1j * saved.u_imag), atol=1e-7)


def test_a_pillbox_s_saved_fields():
    moltwave("eigen", write('field = "Hphi"; length_unit = "cm"; grid = { x = [0, 4]; y = [0, 5]; cells = 40; };'),
             "--count", 2, "-o", "modes.h5")
    with xarray.open_dataset("modes.h5", engine="netcdf4") as modes:
        first, radius = modes.sel(mode=0).load(), modes.y.values[:, None] * jn_zeros(0, 1)[0] / 5
    assert first.u.frequency == report("info", "modes.h5")["modes"][0]["frequency"] and first.x.units == "cm"
    peak = j1(radius).max()
    assert np.abs(first.u - j1(radius) / peak).max() < 2e-3 and np.abs(first.Ey).max() < 1e-4
    assert np.abs(first.Ex / 376.7303 - j0(radius) / peak).max() < 3e-3 and (first.axis_field == first.Ex[0]).all()
    assert "needs the result of a run" in moltwave("spectrum", "modes.h5", status=2).stderr
    assert "modes.vds:/u1" in open("modes.xmf").read()


@pytest.mark.parametrize("wall", ["dirichlet", "neumann"])
@pytest.mark.parametrize("cells", [64, 50])
def test_a_saved_mode_starts_a_run(wall, cells):
    oval = f"""grid = {{ x = [-1.1, 1.1]; y = [-1.1, 1.1]; cells = 64; }}; scheme = {{ method = "local"; }};
        geometry = ( {{ shape = "ellipse"; center = [0.01, 0]; radii = [1, 0.7]; angle = 0.4; wall = "{wall}"; }} );"""
    frequency = eigen(oval, 3, flags=["-o", "modes.h5"])["frequency"][2]
    start = 'initial.u={ file = "modes.h5"; dataset = "u"; index = 2; }'
    result = run(oval, start, f"time.end={1.5 / frequency}", f"grid.cells={cells}")
    assert np.nanmax(np.abs(result.u[0])) > 0.95 and np.nanmax(np.abs(result.u[-1] + result.u[0])) < 0.03
    assert "none of index 3" in refusal(oval, start.replace("2", "3"), "time.end=1")


@pytest.mark.long
def test_nine_cells_have_their_passband():
    found = eigen(TESLA, 10, "geometry[0].cells=9", "grid.x=[0, 1038.6]", "grid.spacing=2")["frequency"]
    band = np.sqrt(1275.9457**2 + (1300.2025**2 - 1275.9457**2) * np.sin(np.arange(1, 10) * np.pi / 18)**2)
    np.testing.assert_allclose(found[:9], 1e6 * band, rtol=3e-4)
    assert found[9] > 2e9


@pytest.mark.parametrize("field, frequencies, q", [("Hphi", [2.903605, 3.468149], [2049.7, 2007.7]),
                                                   ("Ephi", [5.000140], [2304.0])])
def test_a_filled_cylinder_and_its_q(field, frequencies, q):
    found = eigen(
        f"""field = "{field}"; length_unit = "cm"; grid = {{ x = [0, 5.48]; y = [0, 2.74]; }};
        medium = {{ permittivity = 2.08; loss_tangent = 4e-4; }}; surface_resistance = 0.0184; accuracy = 1e-5;""",
        len(q))
    np.testing.assert_allclose(found["frequency"], 1e9 * np.array(frequencies), rtol=1e-5)
    np.testing.assert_allclose(found["q"], q, rtol=2e-3)


def test_q_from_loss_impedance_and_a_round_electric_wall():
    disk = """grid = { x = [-1.1, 1.1]; y = [-1.1, 1.1]; };
        geometry = ( { shape = "circle"; center = [0.013, 0]; radius = 1; } );"""
    k, m = jn_zeros(0, 1)[0], jnp_zeros(1, 1)[0]
    assert eigen(disk, 1, "medium.loss=0.01")["q"][0] == pytest.approx(k / 0.02, rel=1e-4)
    assert eigen(disk, 1, "field=Ez")["geometry_factor"][0] == pytest.approx(k / 2, rel=3e-3)
    assert eigen(disk, 1, 'geometry[0].wall={ type = "impedance"; admittance = 0.01; }')["q"][0] == pytest.approx(
        m * (1 - 1 / m**2) / 0.02, rel=3e-3)


def test_corners_and_repeated_modes_are_within_their_estimates():
    square = "grid = { x = [-1, 1]; y = [-1, 1]; };"
    ell = eigen(square + 'geometry = ( { shape = "rectangle"; min = [0, 0]; max = [2, 2]; op = "cut"; } );', 3)
    board = eigen(square + """field = "Hz"; materials = (
        { shape = "rectangle"; min = [0, 0]; max = [1, 1]; permittivity = 0.5; },
        { shape = "rectangle"; min = [-1, -1]; max = [0, 0]; permittivity = 0.5; } );""", 4)
    ball = eigen(rigid_ball(13), 9)
    assert misses(ell, np.sqrt([9.6397238440, 15.1972519265, 2 * np.pi**2])).max() <= 1
    assert misses(board, np.sqrt([3.317549, 3.366324, 6.186390, 13.92632])).max() <= 1
    assert misses(ball, np.repeat([2.081575977818101, 3.342093657365695, 4.493409457909064], [3, 5, 1])).max() <= 1


def test_estimates_are_honest_on_a_family_of_shapes():
    chance, ratios = random.Random(1), []
    for _ in range(16):
        wall, radius, angle = chance.choice(["dirichlet", "neumann"]), chance.uniform(0.7, 1), chance.uniform(0, 3)
        if chance.random() < 0.5:
            shape = f'shape = "circle"; center = [{chance.uniform(0, 0.1)}, 0.01]; radius = {radius};'
            zeros = jn_zeros if wall == "dirichlet" else jnp_zeros
            exact = [k / radius for m in range(-6, 7) for k in zeros(abs(m), 3)]
        else:
            corners = [complex(x * radius, y / 2) * np.exp(1j * angle) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
            shape = f'shape = "polygon"; points = {tuple([z.real, z.imag] for z in corners)};'
            first = wall == "dirichlet"
            exact = [np.pi * np.hypot(m / 2 / radius, n) for m in range(first, 9) for n in range(first, 9) if m + n]
        found = eigen(f"""grid = {{ x = [-1.2, 1.2]; y = [-1.2, 1.2]; cells = {chance.randint(40, 90)}; }};
            geometry = ( {{ {shape} wall = "{wall}"; }} );""", 6)
        ratios += list(misses(found, np.sort(exact)[:6]))
    assert np.mean(np.array(ratios) <= 1) >= 0.95 and max(ratios) <= 3


def test_modes_near_a_frequency_and_the_constant_mode():
    box = 'grid = { x = [0, 1]; y = [0, 1]; cells = 48; }; boundary = { default = "neumann"; };'
    np.testing.assert_allclose(eigen(box, 4, flags=["--near", 2.5])["frequency"], 2.5, rtol=1e-5)
    found = report("eigen", write(box), "--count", 1, "--set",
                   'geometry=({ shape = "screen"; from = [0.41, -1]; to = [0.41, 2]; wall = "neumann"; })')
    assert found["constant_modes"] == 2 and found["modes"][0]["frequency"] == pytest.approx(0.5, rel=1e-4)


@pytest.mark.parametrize("settings, cause", [
    (["boundary.x_min=absorbing"], "'modes'"), (["geometry[0].iris_radii=[40, 40]"], "no common tangent"),
    (["grid.spacing=0.002"], "of memory to factor")])
def test_refusals(settings, cause):
    assert cause in moltwave("eigen", TESLA, *sets(settings), status=2).stderr
    assert "only 'eigen' takes them" in moltwave("check", TESLA, "--set", "surface_resistance=1", status=2).stderr
