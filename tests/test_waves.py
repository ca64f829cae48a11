"""Sources, open faces and small features, against what theory says of them."""
import numpy as np
import pytest
from scipy.special import hankel1

from harness import CONFIGS, CORNER_PULSE, SLIT, WIRE, layer_error, order, orders, refusal, run, warnings

pytestmark = pytest.mark.long
STEADY = 'sin(2*pi*t) * (t < 3 ? sin(pi*t/6)^4 : 1)'


def amplitude(result):
    return result["transform/real"][0] + 1j * result["transform/imag"][0]


@pytest.mark.parametrize("settings", [(), ("scheme.quadrature=published",), ("scheme.method=diffusive",),
                                      ("scheme.splitting=none",)])
def test_outflow_at_normal_incidence(settings):
    left = [np.abs(run(CONFIGS / "pulse_1d.cfg", *settings, refine=k).u[-1]).max() for k in (1, 2)]
    assert orders(left)[0] >= 1.9 and left[-1] < 1e-3
    flat = "grid={ x = [-1, 1]; y = [0, 0.02]; cells = [400, 4]; }", "probes=()"
    sides = "boundary.y_min=periodic", "boundary.y_max=periodic"
    assert order(CONFIGS / "pulse_1d.cfg", *flat, *sides, *settings) >= 1.9


@pytest.mark.parametrize("setting", ["scheme.quadrature=symmetric", "scheme.quadrature=published",
                                     "scheme.splitting=none"])
def test_outflow_at_45_degrees(setting):
    result = run(f"""
grid = {{ x = [0, 3]; y = [0, "sqrt(2)"]; cells = [120, 56]; }};
boundary = {{ x_min = {{ value = "{STEADY} * cos(sqrt(2)*pi*y)"; }}; x_max = "outflow"; default = "periodic"; }};
time = {{ end = 50; cfl = 1; }}; output = {{ frequencies = [1]; transform_from = 40; }};""", setting)
    envelope = np.abs(amplitude(result)[0])
    assert (envelope.max() - envelope.min()) / (envelope.max() + envelope.min()) == pytest.approx(0.1716, abs=0.012)


@pytest.mark.covering
@pytest.mark.parametrize("setting", ["scheme.order=2", "scheme.order=4", "scheme.quadrature=published"])
@pytest.mark.parametrize("x, y", [(0, 0), (0.0125, 0.0125), (0.004, -0.019)])
def test_point_source_in_free_space(x, y, setting):
    found = []
    for level in (0, 1):  # the walls are too far to echo
        result = run(f"""grid = {{ x = [-4, 4]; y = [-4, 4]; spacing = 0.05; }}; time = {{ end = 6.9; cfl = 1; }};
sources = ( {{ type = "point"; at = [{x}, {y}]; signal = "{STEADY}"; }} );
probes = ( {{ at = [{x + 0.6}, {y + 0.8}]; }} );""", setting, refine=level)
        late = result["probes/time"] > 5.9
        waves = np.exp(2j * np.pi * result["probes/time"][late])
        fit = np.linalg.lstsq(np.c_[waves.real, waves.imag], result["probes/u"][late, 0], rcond=None)[0]
        found.append(abs(np.hypot(*fit) / (abs(hankel1(0, 2 * np.pi)) / 4) - 1))
    assert found[1] < max(found[0] / 3, 5e-4) and found[1] < 0.01


@pytest.mark.parametrize("scheme", [2, 4])
def test_point_source_in_3d(scheme):
    found = []
    for level in (0, 1):
        result = run("""grid = { x = [-1, 1]; y = [-1, 1]; z = [-1, 1]; cells = 50; }; time = { end = 1.4; cfl = 1; };
sources = ( { type = "point"; at = [0.01, 0.02, -0.03]; signal = "sin(pi*t/2)^4"; } );
probes = ( { at = [0.31, 0.02, 0.37]; } );""", f"scheme.order={scheme}", refine=level)
        exact = np.sin(np.pi * np.maximum(result["probes/time"] - 0.5, 0) / 2) ** 4
        found.append(np.abs(result["probes/u"][:, 0] * 4 * np.pi * 0.5 - exact).max())
    assert orders(found)[0] >= 1.9 and found[1] < 0.01


@pytest.mark.parametrize("settings, least", [((), 1.9), (("scheme.method=diffusive",), 1.9),
                                             (("scheme.quadrature=published",), 1.9), (("scheme.order=4",), 3.8)])
def test_soft_source_launches_its_signal_and_passes_the_echo(settings, least):
    def signal(t):
        return np.exp(-30 * (t - 1) ** 2)
    found = []
    for level in (1, 3):
        result = run("""grid = { x = [-4, 1]; spacing = 0.02; }; medium = { speed = 2; }; time = { end = 3; cfl = 1; };
sources = ( { type = "soft"; x = 0.0037; signal = "exp(-30*(t - 1)^2)"; } ); probes = ( { at = -0.5; } );""",
                     *settings, refine=level)
        t = result["probes/time"]
        found.append(np.abs(result["probes/u"][:, 0] - signal(t - 0.5037 / 2) + signal(t - 2.4963 / 2)).max())
    assert orders(found)[0] / 2 >= least and found[1] < 5e-3


def test_100000_point_sources_act_as_a_volume_source():
    x, y = (axis.ravel() for axis in np.meshgrid((np.arange(400) + 0.5) / 400, (np.arange(250) + 0.5) / 250))
    np.savetxt("many.csv", np.c_[x, y, (np.sin(np.pi * x) * np.sin(np.pi * y)) ** 2 / len(x)], delimiter=",")
    box = "grid = { x = [0, 1]; y = [0, 1]; cells = 50; }; time = { end = 1; };"
    points = run(box, 'sources=({ type = "points"; file = "many.csv"; signal = "sin(3*t)"; })').u[-1]
    volume = run(box, 'sources=({ type = "volume"; value = "(sin(pi*x)*sin(pi*y))^2 * sin(3*t)"; })').u[-1]
    assert np.abs(points - volume).max() < 2e-3 * np.abs(volume).max()


@pytest.mark.parametrize("settings", [(), ("scheme.order=4",), ("scheme.splitting=none",), ("time.cfl=2",)])
def test_default_absorbing_layer_of_two_wavelengths(settings):
    assert layer_error(CORNER_PULSE, *settings) <= 1e-3


@pytest.mark.parametrize("settings", [("grid.spacing=0.02",), ("sources[0].signal=exp(-((t - 2)/0.6)^2)",),
                                      ("sources=()", "grid.spacing=0.02", "initial.u=exp(-20*hypot(x - 1, y - 1)^2)")])
def test_the_default_layer_follows_the_wavelength(settings):
    assert layer_error(CORNER_PULSE, "output.every=1", *settings) <= 1e-3


@pytest.mark.covering
@pytest.mark.parametrize("face", ["outflow", "absorbing"])
@pytest.mark.parametrize("axis", "xyz")
def test_a_pulse_leaves_through_open_faces_in_3d(axis, face):
    box = " ".join(f"{x} = [-1, 1];" if x == axis else f"{x} = [0, 0.1];" for x in "xyz")
    assert order(f"""grid = {{ {box} spacing = 0.025; }}; time = {{ end = 1.6; cfl = 1; }};
parameters = {{ U = "exp(-30*({axis} - t)^2) + exp(-30*({axis} + t)^2)"; }}; initial = {{ u = "U"; }}; exact = "U";
boundary = {{ {axis}_min = "{face}"; {axis}_max = "{face}"; default = "neumann"; }}; output = {{ every = 0.2; }};""",
                 levels=(0, 1)) >= 1.9


def test_thin_absorbing_layers_are_not_silent():
    assert "may reflect" in warnings(CORNER_PULSE, "boundary.default.thickness=0.5", "grid.spacing=0.0125")
    assert "may reflect" in warnings(CORNER_PULSE, "boundary.default.thickness=1")
    assert "would reflect" in refusal(CORNER_PULSE, "boundary.default.thickness=0.1")


@pytest.mark.parametrize("scheme, least, numbers", [(2, 1.9, (20, 10, 1)), (4, 3.7, (20, 10, 2))])
@pytest.mark.parametrize("scenario", [SLIT, WIRE], ids=["slit", "wire"])
def test_unsplit_steps_stay_accurate_behind_a_small_feature(scenario, scheme, least, numbers):
    closed = ["boundary={ x_min = { value = \"sin(2*t)*sin(pi*t/8)^6\"; }; default = \"neumann\"; }", "sources=()"]
    *coarse, fine = (run(scenario, "scheme.splitting=none", f"scheme.order={scheme}", f"time.cfl={cfl}",
                         *closed * (scheme == 4))["probes/u"][::20 // cfl, 0] for cfl in numbers)
    found = [np.abs(trace - fine).max() / np.abs(fine).max() for trace in coarse]
    assert found[1] <= 0.01 and orders(found)[0] >= least


@pytest.mark.parametrize("scenario, kind", [(SLIT, "gap"), (WIRE, "thin obstacle")], ids=["slit", "wire"])
def test_a_split_step_too_large_for_a_feature_is_warned_of(scenario, kind):
    message = warnings(scenario, "time.cfl=10")
    assert kind in message and " near (" in message and 'splitting = "none"' in message
    assert not warnings(scenario, "time.cfl=10", "scheme.splitting=none")
    advised = message.split("time.cfl = ")[1].split()[0]
    split, unsplit = run(scenario, f"time.cfl={advised}"), run(scenario, "time.cfl=5", "scheme.splitting=none")
    assert not split.warnings
    assert np.abs(split["probes/u"]).max() == pytest.approx(np.abs(unsplit["probes/u"]).max(), rel=0.03)


def test_transform_of_a_travelling_wave():
    result = run("""grid = { x = [0, 2]; cells = 400; }; time = { end = 8; cfl = 1; };
boundary = { x_min = { value = "3*cos(2*pi*t) * (t < 2 ? sin(pi*t/4)^2 : 1)"; }; x_max = "outflow"; };
output = { frequencies = [1, 2]; transform_from = 5; };""")
    np.testing.assert_allclose(amplitude(result), 3 * np.exp(2j * np.pi * result.x), atol=5e-3)
    assert np.abs(result["transform/real"][1]).max() < 1e-4
