"""Density, materials, loss, impedance, axisymmetry and Maxwell's equations, against exact solutions."""
import numpy as np
import pytest
from scipy.optimize import brentq, newton
from scipy.special import jn_zeros, jnp_zeros, jv, jvp, yv, yvp

from harness import LOCAL, ROUGH, disk, drift, long_run, errors, orders, refusal, report, run

LIGHT = 299792458
TAP = 'sources = ( { type = "point"; at = AT; signal = "(t/W - 5)*exp(-(t/W - 5)^2)"; } );'


def tap(at, width):
    return TAP.replace("AT", str(at)).replace("W", str(width))


def mode_near(frequency):
    modes = report("modes", "case.h5", "--fmin", 0.8 * frequency, "--fmax", 1.2 * frequency)["modes"]
    return min(modes, key=lambda mode: abs(mode["frequency"] - frequency))


def first_root(function, low, high):
    at = np.linspace(low, high, 200)
    k = np.flatnonzero(np.diff(np.sign(function(at))))[0]
    return brentq(function, at[k], at[k + 1], xtol=1e-14)


def two_media(medium):
    """A mode of a strip with a jump at x = 0.413, at a slant to it: speed 1 and density 1, then 2 and 3."""
    def slopes(omega):
        p, q = np.sqrt(omega**2 - np.pi**2), np.sqrt(omega**2 / 4 - np.pi**2)
        return p * np.cos(0.413 * p) * np.sin(0.587 * q) + q / 3 * np.sin(0.413 * p) * np.cos(0.587 * q), p, q
    omega = first_root(lambda omega: slopes(omega)[0], 7, 14)
    _, p, q = slopes(omega)
    ratio = np.sin(0.413 * p) / np.sin(0.587 * q)
    return f"""grid = {{ x = [0, 1]; y = [0, 1]; cells = 25; }}; {medium} time = {{ end = 1; }};
        output = {{ every = 0.25; }};
        parameters = {{ U = "sin(pi*y)*(x < 0.413 ? sin({p}*x) : {ratio}*sin({q}*(1 - x)))"; }};
        initial = {{ u = "U"; }}; exact = "U*cos({omega}*t)";"""


@pytest.mark.long
@pytest.mark.covering
@pytest.mark.parametrize("settings", [[], ["scheme.splitting=none", "time.cfl=0.5"]])
@pytest.mark.parametrize("medium", [
    'materials = ( { shape = "rectangle"; min = [0.413, 0]; max = [1, 1]; speed = 2; density = 3; } );',
    'medium = { speed = "x < 0.413 ? 1 : 2"; density = "x < 0.413 ? 1 : 3"; };'], ids=["material", "formula"])
def test_an_interface_off_the_grid_is_second_order(medium, settings):
    found = errors(two_media(medium), *settings, levels=(0, 3))
    assert found[0] < 0.3 and found[1] < found[0] / 8**1.7


def test_a_smooth_density_is_second_order():
    scenario = """grid = { x = [0, 1]; cells = 20; }; medium = { density = "exp(-2*x)"; }; time = { end = 2; };
        initial = { u = "exp(-x)*sin(pi*x)"; }; exact = "exp(-x)*sin(pi*x)*cos(sqrt(1 + pi^2)*t)";"""
    assert orders(errors(scenario)).min() > 1.9


@pytest.mark.long
def test_a_curved_jump_in_density_is_first_order():
    def mismatch(k):
        outer = [jv(1, k) * y(1, k / 2) - yv(1, k) * j(1, k / 2) for j, y in ((jv, yv), (jvp, yvp))]
        return jv(1, k / 3) * outer[1] - jvp(1, k / 3) / 1.5 / 3 * outer[0]
    k = first_root(mismatch, 2, 7)
    found = []
    for cells in (44, 176):
        run(disk(k, cells=cells,
                 mode="besselj(1, 3.8317*r)*X/r"), "time.end=20", "output={}", "probes=({ at = [0.6, 0.1]; })",
            'materials=({ shape = "circle"; center = [0.013, -0.007]; radius = 0.5; speed = 1.5; density = 3; })')
        found.append(abs(mode_near(k / 2 / np.pi)["frequency"] * 2 * np.pi / k - 1))
    assert found[0] < 5e-3 and found[1] < found[0] / 3


@pytest.mark.parametrize("in_time", [2, 4])
@pytest.mark.parametrize("wall, k", [("dirichlet", 5.520078110286311), ("neumann", 3.831705970207512)])
def test_loss_gives_a_mode_its_exact_decay(wall, k, in_time):
    omega = np.sqrt(k * k - 0.09)
    found = errors(disk(k, wall, 44), "medium.loss=0.3", f"scheme.order={in_time}", "initial.ut=-0.3*shape",
                   f"exact=shape*exp(-0.3*t)*cos({omega}*t)", levels=(0, 2))
    assert found[0] < 0.01 and found[1] < found[0] / 11


def test_the_energy_balances_what_is_lost():
    result = run(
        """grid = { x = [0, 1]; cells = 100; }; medium = { loss = "2*x*x"; density = "1 + x"; }; time = { end = 1; };
        initial = { u = "exp(-80*(x - 0.4)^2)"; }; output = { every = 1e-9; };""")
    rate = (result.u[2:] - result.u[:-2]) / (2 * result.dt)
    lost = np.cumsum(rate**2 @ (4 * result.x**2 / (1 + result.x)) * 0.01 * result.dt)
    np.testing.assert_allclose(result.energy[1] - result.energy[2:], lost, rtol=0, atol=1e-10)


@pytest.mark.long
@pytest.mark.parametrize("admittance, bounds", [(0.05, (1e-5, 1e-3)), (0.5, (7e-5, 2e-3))])
def test_the_complex_modes_of_a_disk_with_an_impedance_wall(admittance, bounds):
    k = newton(lambda k: jvp(2, k) - 1j * admittance * jv(2, k), 6.706 - 1j * admittance,
               lambda k: jvp(2, k, 2) - 1j * admittance * jvp(2, k))
    run(disk(k.real, "neumann", 176, "besselj(2, k*r)*cos(2*atan2(Y, X))"), "time.end=16", "output={}",
        "probes=({ at = [0.5, 0.1]; })", f'geometry[0].wall={{ type = "impedance"; admittance = {admittance}; }}')
    mode = mode_near(k.real / 2 / np.pi)
    assert abs(mode["frequency"] * 2 * np.pi / k.real - 1) < bounds[0] and abs(-mode["decay"] / k.imag - 1) < bounds[1]


@pytest.mark.long
def test_a_tilted_room_decays_as_the_aligned_one():
    room = """parameters = { a = 0; X = "x*cos(a) + y*sin(a)"; Y = "y*cos(a) - x*sin(a)"; };
        grid = { x = [-1.3, 1.3]; y = [-1.3, 1.3]; z = [0, 1]; spacing = 0.065; }; time = { end = 10; };
        geometry = ( { shape = "level_set"; value = "max(abs(X) - 1, abs(Y) - 0.7)"; wall = { type = "impedance";
        absorption = 0.2; }; } );
        boundary = { default = { type = "impedance"; absorption = 0.1; }; };
        initial = { u = "cos(pi*X)*cos(pi*z)"; };"""
    aligned, tilted = (np.log(result.energy[0] / result.energy[-1])
                       for result in (run(room), run(room, "parameters.a=0.5")))
    assert aligned > 1 and tilted == pytest.approx(aligned, rel=0.01)


@pytest.mark.parametrize("settings", [[], ["scheme.splitting=none", "time.cfl=0.5"]])
@pytest.mark.parametrize("wall, k", [("dirichlet", 4.493409457909064), ("neumann", 5.940369990572712)])
def test_an_axisymmetric_ball(wall, k, settings):
    scenario = f"""parameters = {{ k = {k};
        r = "hypot(x - 0.013, y)"; U = "(sin(k*r)/(k*r) - cos(k*r))/(k*r)*(x - 0.013)/r"; }};
        grid = {{ x = [-1.1, 1.1]; y = [0, 1.1]; spacing = 0.05; coordinates = "axisymmetric"; }};
        time = {{ end = 1; }};
        geometry = ( {{ shape = "circle"; center = [0.013, 0]; radius = 1; wall = "{wall}"; }} );
        initial = {{ u = "U"; }}; exact = "U*cos(k*t)"; output = {{ every = 0.25; }};"""
    assert orders(errors(scenario, *settings)).min() > 1.75 and drift(run(scenario, *settings)) < 1e-11


def test_a_baffled_piston():
    result = run(
        """parameters = { s = "t - 3"; };
            grid = { x = [0, 3]; y = [0, 2]; spacing = 0.04; coordinates = "axisymmetric"; };
        boundary = { default = "absorbing"; x_min = { type = "neumann";
        value = "y < 0.83 ? -2*s/0.36*exp(-s^2/0.36) : 0"; }; };
        probes = ( { at = [1.5, 0]; } ); time = { end = 9; };""")
    t = result["probes/time"] - 3
    exact = np.exp(-(t - 1.5) ** 2 / 0.36) - np.exp(-(t - np.hypot(1.5, 0.83)) ** 2 / 0.36)
    assert np.abs(result["probes/u"][:, 0] - exact).max() < 0.01 * exact.max()


@pytest.mark.long
@pytest.mark.parametrize("field, wavenumber", [("Hphi", jn_zeros(0, 1)[0] / 2.74),
                                               ("Ephi", np.hypot(jnp_zeros(0, 1)[0] / 2.74, np.pi / 5.48))])
def test_a_filled_pillbox_in_si_units(field, wavenumber):
    frequency = wavenumber * 100 * LIGHT / np.sqrt(2.08) / 2 / np.pi
    first = run(f"""field = "{field}"; length_unit = "cm"; grid = {{ x = [0, 5.48]; y = [0, 2.74]; spacing = 0.05; }};
        medium = {{ permittivity = 2.08; }}; {tap([1.9, 1.3], 1e-10)} probes = ( {{ at = [2.2, 1.5]; }} );
        time = {{ end = 6e-9; }};"""
                )
    assert mode_near(frequency)["frequency"] == pytest.approx(frequency, rel=2e-4)
    np.testing.assert_array_equal(run(first.effective_scenario).u, first.u)


def test_an_azimuthal_field_is_given_and_stored_as_itself():
    k = jn_zeros(0, 1)[0]
    result = run(f"""field = "Hphi"; grid = {{ x = [0, 1]; y = [0, 1]; cells = 40; }}; time = {{ end = 1; }};
        initial = {{ u = "besselj(1, {k}*y)"; }}; probes = ( {{ at = [0.3, 0.04]; }} );""")
    assert np.abs(result.u[-1] - jv(1, k * result.y)[:, None] * np.cos(k)).max() < 1e-3
    assert result["probes/u"][-1, 0] == pytest.approx(jv(1, 0.04 * k) * np.cos(k), rel=5e-3)


@pytest.mark.long
def test_the_checkerboard():
    run(f"""field = "Hz"; grid = {{ x = [-1, 1]; y = [-1, 1]; cells = 81; }}; time = {{ end = 400; }};
        materials = ( {{ shape = "rectangle"; min = [0, 0]; max = [1, 1]; permittivity = 0.5; }},
                      {{ shape = "rectangle"; min = [-1, -1]; max = [0, 0]; permittivity = 0.5; }} );
        {tap([0.71, 0.33], 0.6)} probes = ( {{ at = [-0.8, 0.9]; }}, {{ at = [-0.9, -0.6]; }} );""")
    found = [(2 * np.pi * mode["frequency"])**2
             for mode in report("modes", "case.h5", "--fmin", 0.2, "--fmax", 0.6)["modes"]]
    np.testing.assert_allclose(found[:4], [3.317549, 3.366324, 6.186390, 13.92632], rtol=3e-3)


def test_a_current_sheet_radiates_half_the_impedance_of_space():
    result = run(
        """field = "Ez"; length_unit = "mm"; grid = { x = [0, 100]; cells = 200; };
            boundary = { default = "absorbing"; };
        sources = ( { type = "point"; at = 20.2; signal = "exp(-(t/2e-11 - 5)^2)"; } ); probes = ( { at = 70; } );
        time = { end = 4e-10; };"""
    )
    assert result["probes/u"].min() == pytest.approx(-376.730 / 2, rel=1e-3)


SQUARE = ('grid = { x = [0, 1]; y = [0, 1]; cells = 20; }; time = { end = 1; };'
          'initial = { u = "x*y*(1 - x)*(1 - y)"; };\n')


@pytest.mark.parametrize(
    "line, cause", [("medium = { density = 0; };", "must be positive"),
                    ('medium = { density = "x - 0.5"; };', "must be positive"),
                    ("medium = { loss = -1; };", "0 or more"), ('medium = { loss = "0.5 - y"; };', "0 or more"),
                    ('boundary = { default = { type = "impedance"; admittance = -1; }; };', "cannot be negative"),
                    ('boundary = { default = { type = "impedance"; absorption = 2; }; };', "the most is 1"),
                    ('field = "Ez"; medium = { speed = 2; };', "is for sound"),
                    ("medium = { permittivity = 2; };", "needs a 'field'"),
                    ('boundary = { default = "electric"; };', "only with a 'field'"),
                    ('output = { components = true; };', "needs a 'field'"),
                    ('field = "Hz"; medium = { conductivity = 1; }; boundary = { x_min = "absorbing"; };',
                     "cannot reach"),
                    ('field = "Hphi"; boundary = { y_min = "magnetic"; };', "is the axis"),
                    ('medium = { loss = 1; }; scheme = { method = "diffusive"; };', "loss or conductivity"),
                    ('medium = { density = "1 + x"; }; scheme = { splitting = "plain"; };', "a varying density"),
                    ('sources = ( { type = "incident"; direction = [1, 0]; signal = 1; } );', "needs absorbing faces"),
                    ("monitors = ( { min = [0.5, 0]; max = [0.5, 1.2]; frequencies = 1; } );", "within the box"),
                    ('monitors = ( { min = [0.5, 0]; max = [0.5, 1]; frequencies = 1; } );'
                     'sources = ( { type = "soft"; x = 0.5; signal = 1; } );', "across the source")])
def test_refusals(line, cause):
    message = refusal(SQUARE + line)
    assert cause in message and message.startswith("case.cfg:2:")


def test_a_uniform_density_only_scales_the_energy():
    for settings in ([], [LOCAL]):
        plain, dense = run(SQUARE, *settings), run(SQUARE, *settings, "medium.density=4")
        np.testing.assert_array_equal(plain.u, dense.u)
        np.testing.assert_allclose(plain.energy, 4 * dense.energy, rtol=1e-14)


@pytest.mark.parametrize("field, method", [("Ez", "local"), ("Hz", "local"), ("Ez", "centered")])
def test_the_other_field_s_components(field, method):
    wave, other = ("sin", "cos") if field == "Ez" else ("cos", "sin")
    rate, cells = np.pi * np.hypot(2, 1.5) * 299792458 / 2, 24 if method == "local" else 160
    scenario = f"""field = "{field}"; length_unit = "m"; grid = {{ x = [0, 1]; y = [0, 2]; cells = {cells}; }};
        medium = {{ permittivity = 4; }}; initial = {{ u = "{wave}(2*pi*x)*{wave}(1.5*pi*y)"; }};
        scheme = {{ method = "{method}"; order = 4; }}; output = {{ components = true; every = 1e-9; }};
        time = {{ end = 4e-9; step = 1e-10; }};"""
    result = run(scenario)
    t, y, x = np.meshgrid(result.t, 1.5 * np.pi * result.y, 2 * np.pi * result.x, indexing="ij")
    size = np.sin(rate * t) / rate / (4e-7 * np.pi if field == "Ez" else 4 * 8.8541878e-12)
    wave, other = getattr(np, wave), getattr(np, other)
    for name, exact in [("x", -1.5 * np.pi * wave(x) * other(y)), ("y", 2 * np.pi * other(x) * wave(y))]:
        assert np.abs(result["HE"[field == "Hz"] + name] - size * exact).max() < 5e-3 * np.abs(size * exact).max()
    run(scenario, "time.end=2e-9", out="halves.h5")
    assert np.array_equal(run(scenario, flags=["--resume"], out="halves.h5")["HE"[field == "Hz"] + "y"],
                          result["HE"[field == "Hz"] + "y"])
    assert "initial.ut" in refusal(scenario, "initial.ut=x")


@pytest.mark.parametrize("splitting, loss", [("plain", "0.7"), ("corrected", "1 + x*y"), ("none", "1 + x*y")])
def test_a_loss_under_the_centered_scheme_is_second_order(splitting, loss):
    scenario = f"""parameters = {{ X = "sin(pi*x)*sin(2*pi*y)"; g = "{loss}"; }}; medium = {{ loss = "g"; }};
        grid = {{ x = [0, 1]; y = [0, 1]; cells = 20; }}; time = {{ end = 1; cfl = 1; }}; exact = "X*cos(3*t + 1)";
        sources = ( {{ type = "volume"; value = "X*((5*pi^2 - 9)*cos(3*t + 1) - 6*g*sin(3*t + 1))"; }} );
        initial = {{ u = "X*cos(1)"; ut = "-3*X*sin(1)"; }}; scheme = {{ splitting = "{splitting}"; }};"""
    assert orders(errors(scenario, "output.every=0.25")).min() > 1.9
    result = long_run(scenario, 30, "sources=()", f"initial.u={ROUGH}", f"parameters.g=0.002*({loss})", steps=2000)
    assert (np.diff(result.energy) < 0).all()


def test_an_impedance_wall_under_the_unsplit_solve():
    k = newton(lambda k: jvp(0, k) - 0.3j * jv(0, k), 3.83 - 0.3j, lambda k: jvp(0, k, 2) - 0.3j * jvp(0, k))
    scenario = (disk(3.83, "neumann", 132), 'geometry[0].wall={ type = "impedance"; admittance = 0.3; }',
                "scheme.splitting=none", "time.step=0.01", "output={}", "probes=({ at = [0.2, 0.1]; })")
    whole = run(*scenario, "time.end=14")
    mode = mode_near(k.real / 2 / np.pi)
    assert (2 * np.pi * mode["frequency"], -mode["decay"]) == pytest.approx((k.real, k.imag), rel=2e-3)
    run(*scenario, "time.end=0.5", out="parts.h5")
    resumed = run(*scenario, "time.end=1", out="parts.h5", flags=["--resume"])
    assert np.array_equal(resumed["probes/u"], whole["probes/u"][:101])


@pytest.mark.parametrize("field", ["Ez", "Hz"])
@pytest.mark.parametrize("conductivity", [2, 40])
def test_a_conducting_slab_s_transmission(field, conductivity):
    slab = f"""field = "{field}"; grid = {{ x = [-1, 1]; cells = 400; }}; boundary = {{ default = "absorbing"; }};
        sources = ( {{ type = "point"; at = -0.7; signal = "sin(2*pi*t)*exp(-((t - 2.4)/0.6)^2)"; }} );
        monitors = ( {{ name = "out"; min = 0.7; max = 0.7; frequencies = [0.8, 1.0, 1.2]; }} );
        time = {{ end = 14; }};"""
    run(slab, out="empty.h5")
    run(slab, 'materials=({ shape = "interval"; min = 0.013; max = 0.213; permittivity = 3; })',
        f"materials[0].conductivity={conductivity}")
    found = report("spectrum", "case.h5", "--reference", "empty.h5")["monitors"]["out"]
    rate = 2 * np.pi * np.array(found["frequency"])
    index = np.sqrt(3 + 1j * conductivity / rate)
    turn = 0.2 * rate * index
    exact = abs(np.cos(turn) - 0.5j * (index + 1 / index) * np.sin(turn))**-2
    np.testing.assert_allclose(found["flux"], exact, rtol=5e-3)


def test_an_h_mode_in_a_conductor_decays_at_its_exact_rate():
    result = run(disk(3.831705970207512, "electric"), "field=Hz", "medium.conductivity=0.2", "time.end=20",
                 "output.every=0.4", "probes=({ at = [0.2, 0.1]; })")
    assert mode_near(3.8317 / 2 / np.pi)["decay"] == pytest.approx(0.1, rel=1e-3)
    assert np.polyfit(result.t, np.log(result.energy), 1)[0] == pytest.approx(-0.2, rel=0.01)


@pytest.mark.long
@pytest.mark.parametrize("field, conductivity, cfl",
                         [("Hz", 1e6, 0.5), ("Hz", 30, 8), ("Hphi", 30, 0.5), ("Hphi", 1e4, 3)])
def test_a_conductor_under_an_h_is_stable(field, conductivity, cfl):
    scenario = f"""field = "{field}"; grid = {{ x = [0, 1]; y = [0, 1]; cells = 20; }}; time = {{ end = 1; }};
        geometry = ( {{ shape = "circle"; center = [0.7, 0.6]; radius = 0.22; op = "cut"; }} );
        initial = {{ u = "y*{ROUGH}"; }};
        materials = ( {{ shape = "ellipse"; center = [0.5, 0.3]; radii = [0.7, 0.15]; angle = 0.6; permittivity = 2;
                        conductivity = {conductivity}; }} ); boundary = {{ x_min = "magnetic"; }};"""
    result = long_run(scenario, cfl, steps=20000)
    assert np.nanmax(np.abs(result.u[-5:])) <= 1.5 * np.nanmax(np.abs(result.u[:5])) and "grown" not in result.warnings
