"""Sources, wall data and media as users type them: compact, off the grid, and thinner than a cell."""
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import hankel1

from harness import on_ranks, report, run, warnings

pytestmark = pytest.mark.long
CLICK = "exp(-((t - 0.002)/0.0005)^2)"
DUCT = """grid = { x = [0, 2]; spacing = 0.01; }; medium = { speed = 343; }; boundary = { default = "absorbing"; };
probes = ( { at = 1.5; } ); time = { end = 0.5; };"""
STRIP = "grid.y=[0, 0.04]", "boundary.y_min=neumann", "boundary.y_max=neumann", "probes[0].at=[1.5, 0.01]"


def trace(result):
    return result["probes/time"], result["probes/u"][:, 0]


def amplitude(result):
    return result["transform/real"][0] + 1j * result["transform/imag"][0]


@pytest.mark.parametrize("settings", [(), ("scheme.order=4",), ("time.cfl=0.7",), STRIP])
def test_absorbing_faces_keep_a_plateau_and_do_not_echo_a_click(settings):
    at = "[0.5, 0.02]" if settings == STRIP else "0.5"
    t, u = trace(run(DUCT, f'sources=({{ type = "point"; at = {at}; signal = "{CLICK}"; }})', *settings))
    plateau = 343 * 0.0005 * np.sqrt(np.pi) / 2 / (0.04 if settings == STRIP else 1)
    assert np.abs(u[t > 0.01] / plateau - 1).max() < 0.01
    t, u = trace(run(DUCT, f'sources=({{ type = "soft"; x = 0.5; signal = "{CLICK}"; }})', *settings))
    assert np.abs(u[t > 0.01]).max() < 1e-3


def test_a_very_long_wave_is_warned_of_and_the_advice_cures_it():
    scenario = """parameters = { a = "(pi*(t - 1500)/1000)^2"; }; time = { end = 3500; step = 10; };
grid = { x = [-0.5, 0.5]; y = [-0.5, 0.5]; spacing = 0.05; }; boundary = { default = "absorbing"; };
sources = ( { type = "point"; at = [0, 0]; signal = "(1 - 2*a)*exp(-a)"; } ); probes = ( { at = [0.3, 0]; } );"""

    def wavelet(s, t):
        a = (np.pi * (t - 0.3 * np.cosh(s) - 1500) / 1000) ** 2
        return (1 - 2 * a) * np.exp(-a) / (2 * np.pi)
    message = warnings(scenario)
    for cure in ("scheme.splitting=none", "time.step=" + message.split("time.step = ")[1].split()[0]):
        result = run(scenario, cure)
        t, u = (values[1::len(values) // 40] for values in trace(result))
        exact = np.array([quad(wavelet, 0, np.arccosh(each / 0.3), each, limit=200)[0] for each in t])
        assert np.abs(u - exact).max() < 0.01 * np.abs(exact).max() and not result.warnings


@pytest.mark.parametrize("value", ["shape*(1 - 2*a)*exp(-a)", "(1 - 2*a)*exp(-a - ((x - 0.3)/0.02)^2)/(0.02*sqrt(pi))"])
def test_a_compact_volume_source_sets_the_layer_and_the_warnings(value):
    scenario = DUCT + f"""sources = ( {{ type = "volume"; value = "{value}"; }} );
parameters = {{ f = 10; a = "(pi*f*(t - 1.5/f))^2"; shape = "exp(-((x - 0.3)/0.02)^2)/(0.02*sqrt(pi))"; }};"""
    t, u = trace(run(scenario))
    s = t - 0.15 - 1.2 / 343
    assert np.abs(u - 343 / 2 * s * np.exp(-(10 * np.pi * s) ** 2)).max() < 0.01 * 2.3412
    assert "nodes a wavelength" in warnings(scenario, "parameters.f=1e4", "time.end=0.01")


@pytest.mark.covering
@pytest.mark.parametrize("value", ["abs(y - 0.31) < 0.02 ? pulse : 0", "abs(y - 0.31) >= 0.02 ? 0*t : pulse"])
@pytest.mark.parametrize("ranks", [0, 2])
def test_a_small_piston_is_a_source(value, ranks):
    result = run(f"""parameters = {{ pulse = "sin(2*pi*t)*exp(-((t - 10)/3)^2)"; }};
grid = {{ x = [0, 1]; y = [0, 1]; cells = 100; }}; time = {{ end = 60; }}; output = {{ every = 5; }};
boundary = {{ default = "neumann"; x_min = {{ type = "neumann"; value = "{value}"; }}; }};
probes = ( {{ at = [0.9, 0.9]; }} );""", **(on_ranks(ranks) if ranks else {}))
    assert result.sources_end == pytest.approx(22.9, abs=0.2) and "does nothing" not in result.warnings
    modes = report("modes", "case.h5", "--fmin", 0.8, "--fmax", 1.2)["modes"]
    assert [mode["frequency"] for mode in modes] == pytest.approx([1, np.sqrt(1.25)], rel=2e-3)
    assert max(abs(mode["decay"]) for mode in modes) < 1e-5


@pytest.mark.covering
@pytest.mark.parametrize("centre", [0.31, 0.3137, 0.325])
@pytest.mark.parametrize("kind", ["face", "plane"])
def test_a_piston_of_half_a_cell_has_its_true_area(centre, kind):
    where = f"abs(y - {centre}) < 0.0125"
    source = {"face": f'boundary.x_min={{ type = "neumann"; value = "{where} ? 2*t : 0"; }}',
              "plane": f'sources=({{ type = "soft"; x = 0.5; signal = "t^2/2"; profile = "{where}"; }})'}[kind]
    result = run('grid = { x = [0, 1]; y = [0, 1]; cells = 20; }; time = { end = 1; cfl = 0.5; };'
                 'boundary = { default = "neumann"; };', source)
    assert np.trapz(np.trapz(result.u[-1], result.x), result.y) == pytest.approx(0.025 / 3, rel=2e-3)


@pytest.mark.parametrize("setting, cause", [
    ("sources[0].signal=exp(-((t - 2)/0.05)^2)", "does nothing before time.end"),
    ('sources[0]={ type = "volume"; value = "t > 3 && x > 1.9 ? x*t : 0"; }', "does nothing before time.end"),
    ("sources[0].at=0", "is on a Dirichlet wall"), ("probes[0].at=2", "is on a Dirichlet wall"),
    ('sources[0]={ type = "soft"; x = 2; signal = "t"; }', "is on a Dirichlet wall"),
    ('geometry=({ shape = "interval"; min = 0.503; max = 1.8; })', "is on a Dirichlet wall")])
def test_forcing_that_does_nothing_is_warned_of(setting, cause):
    scenario = DUCT.replace("absorbing", "dirichlet") + 'sources = ( { type = "point"; at = 0.503; signal = "t^8"; } );'
    assert not warnings(scenario) and cause in warnings(scenario, setting)


@pytest.mark.parametrize("start, thickness", [(2.001, 0.008), (1.9985, 0.003), (2.0042, 0.003), (2.0061, 0.0007)])
def test_a_film_thinner_than_a_cell(start, thickness):
    result = run(f"""grid = {{ x = [0, 3]; spacing = 0.01; }}; boundary = {{ default = "absorbing"; }};
medium = {{ speed = "x > {start} && x < {start + thickness} ? 1/9 : 1"; }}; time = {{ end = 40; }};
sources = ( {{ type = "soft"; x = 1; signal = "sin(pi*t)*(1 + erf((t - 10)/3))/2"; }} );
output = {{ frequencies = [0.5]; transform_from = 30; }};""")
    turn = 9 * np.pi * thickness
    passed = 1 / (np.cos(turn) - 0.5j * (9 + 1 / 9) * np.sin(turn))
    echo = 0.5j * (9 - 1 / 9) * np.sin(turn) * passed * np.exp(2j * np.pi * (start - 1))
    assert abs(amplitude(result)[250]) == pytest.approx(abs(passed), rel=0.01)
    assert abs(amplitude(result)[50]) == pytest.approx(abs(1 + echo), abs=0.006)


@pytest.mark.parametrize("dimension, ranks", [(2, 0), (2, 2), (3, 0)])
def test_a_thin_shell_has_its_true_mass(dimension, ranks):
    axes = "xyz"[:dimension]
    radius = " + ".join(f"({x} - 0.013)^2" for x in axes)
    energy = run(f"""grid = {{ {" ".join(f"{x} = [-1, 1];" for x in axes)} cells = {400 if dimension == 2 else 30}; }};
medium = {{ speed = "abs(sqrt({radius}) - 0.7) < {0.0003 if dimension == 2 else 0.004} ? 0.1 : 1"; }};
boundary = {{ default = "neumann"; }}; initial = {{ ut = 1; }}; time = {{ end = 1e-3; }};""",
                 "scheme.splitting=corrected", **(on_ranks(ranks) if ranks else {})).energy[0]
    shell = 2 * np.pi * 0.7 * 0.0006 if dimension == 2 else 4 * np.pi * 0.49 * 0.008
    assert (2 * energy - 2**dimension) / 99 == pytest.approx(shell, rel=5e-3)


@pytest.mark.parametrize("x0, width, form", [(0, 0.0125, "exp(-r2)*T"), (0.0125, 0.0125, "exp(-r2)*T"),
                                             (0.0071, 0.004, "exp(-r2)*T"), (0.0071, 0.005, "exp(-r2 + 0*t)*T")])
def test_a_volume_source_narrower_than_a_cell(x0, width, form):
    result = run(f"""parameters = {{ r2 = "((x - {x0})^2 + (y - {x0})^2)/{width}^2";
T = "cos(pi*t)*(1 + erf((t - 4)/1.5))/2/(pi*{width}^2)"; }}; sources = ( {{ type = "volume"; value = "{form}"; }} );
grid = {{ x = [-0.3, 0.9]; y = [-0.3, 0.3]; spacing = 0.025; }}; boundary = {{ default = "absorbing"; }};
time = {{ end = 14; cfl = 1; }}; output = {{ frequencies = [0.5]; transform_from = 10; }};""")
    x, y = np.meshgrid(result.x - x0, result.y - x0)
    far = np.hypot(x, y) > 0.25
    np.testing.assert_allclose(amplitude(result)[far], 0.25j * hankel1(0, np.pi * np.hypot(x, y)[far]), rtol=0.01)


@pytest.mark.parametrize("wall", [(), ("grid.x=[-0.037, 1.463]", 'geometry=({ shape = "box"; min = [0, -9, -9]; '
                                       "max = [9, 9, 9]; })")], ids=["face", "embedded"])
@pytest.mark.parametrize("swap", [False, True], ids=["source", "probe"])
def test_a_point_a_fifth_of_a_cell_from_a_dirichlet_wall(wall, swap):
    def error(distance):
        near, far = np.array([distance, 0, 0]), np.array([0.6, 0.1, 0])
        source, probe = (far, near) if swap else (near, far)
        t, u = trace(run(f"""grid = {{ x = [0, 1.5]; y = [0, 1.6]; z = [0, 1.6]; spacing = 0.05; }};
boundary = {{ y_min = "neumann"; z_min = "neumann"; }}; time = {{ end = 2.5; cfl = 0.5; }};
sources = ( {{ type = "point"; at = {list(source)}; signal = "exp(-((t - 1.3)/0.4)^2)"; }} );
probes = ( {{ at = {list(probe)}; }} );""", *wall))
        exact = sum(sign * np.exp(-((t - r - 1.3) / 0.4) ** 2) / (np.pi * r)
                    for sign in (1, -1) for r in [np.linalg.norm(far - sign * near)])
        return np.abs(u - exact).max() / np.abs(exact).max()
    assert error(0.01) < 1.3 * error(0.11) < 0.03


def test_the_many_signals_of_an_array_keep_their_own_numbers():
    def array(signal):
        listed = ",".join(f'{{ type = "point"; at = {0.1 + k / 500}; signal = "{signal(k)}"; }}' for k in range(400))
        return run(f"grid = {{ x = [0, 1]; cells = 50; }}; time = {{ end = 1; }}; sources = ( {listed} );").u
    # A hundred spellings of a formula are too many for them to share a parser.
    apart = array(lambda k: f"log10({k + 2})*sin(3.5e0*t)" + "*cos(0)" * (k % 100))
    np.testing.assert_allclose(array(lambda k: f"log10({k + 2})*sin(3.5e0*t)"), apart, rtol=0, atol=1e-11)
