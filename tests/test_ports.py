"""S-parameters, the rule that stops a run when it is quiet, and sounds."""
import numpy as np
import pytest
from scipy.io import wavfile
from scipy.special import jn_zeros

from harness import CONFIGS, LOCAL, moltwave, refusal, report, run, sets, write

LIGHT, WIDTH = 299792458e3, 22.86
CUT_OFF = LIGHT / 2 / WIDTH
GUIDE = """field = "Ez"; length_unit = "mm"; grid = { x = [0, 50]; y = [0, 22.86]; spacing = 0.7; };
ports = ( { face = "x_min"; }, { face = "x_max"; } );"""


def sparams(scenario, low, high, *settings, size=2):
    """The frequencies, and S as [frequency, to, from]."""
    moltwave("sparams", write(scenario), "--fmin", low, "--fmax", high, "-o", f"out.s{size}p", *sets(settings))
    lines = [line for line in open(f"out.s{size}p") if line[0] not in "!#"]
    numbers = np.array(" ".join(lines).split(), float).reshape(-1, 1 + 2 * size * size)
    s = (numbers[:, 1::2] + 1j * numbers[:, 2::2]).reshape(-1, size, size)
    return numbers[:, 0], s.transpose(0, 2, 1) if size == 2 else s


def beta(frequency, permittivity=1, cut_off=CUT_OFF):
    return 2 * np.pi / LIGHT * np.sqrt(permittivity * frequency**2 - cut_off**2)


def assert_lossless(s):
    assert np.abs(s - s.transpose(0, 2, 1)).max() < 1e-3
    assert np.abs(s @ s.conj().transpose(0, 2, 1) - np.eye(s.shape[1])).max() < 1e-3


@pytest.mark.long
@pytest.mark.parametrize("settings", [[], ["grid.y=[-1.1, 24]",
                                           'geometry=({ shape = "rectangle"; min = [-9, 0]; max = [99, 22.86]; })']])
def test_an_empty_guide(settings):
    f, s = sparams(GUIDE, 1.2 * CUT_OFF, 1.9 * CUT_OFF, *settings)
    assert np.abs(s[:, 0, 0]).max() < 1e-3 and np.abs(s[:, 1, 0] - np.exp(-50j * beta(f))).max() < 2e-3


@pytest.mark.long
def test_a_dielectric_plug():
    f, s = sparams(GUIDE, 1.2 * CUT_OFF, 1.9 * CUT_OFF, "grid.spacing=0.45", "time.decay=1e-8",
                   'materials=({ shape = "rectangle"; min = [20.1, 0]; max = [31.3, 22.86]; permittivity = 2.2; })')
    inner, outer = beta(f, 2.2), beta(f)
    through = 1 / (np.cos(11.2 * inner) + 0.5j * (inner / outer + outer / inner) * np.sin(11.2 * inner))
    echo = -0.5j * (inner / outer - outer / inner) * np.sin(11.2 * inner) * through
    assert np.abs(s[:, 1, 0] - through * np.exp(-38.8j * outer)).max() < 3e-3
    assert np.abs(s[:, 0, 0] - echo * np.exp(-40.2j * outer)).max() < 3e-3


@pytest.mark.parametrize("modes, low, high", [(1, 1.2, 1.9), (2, 2.25, 2.75)])
def test_a_post_is_reciprocal_and_loses_nothing(modes, low, high):
    _, s = sparams(GUIDE, low * CUT_OFF, high * CUT_OFF, f"ports[0].modes={modes}", f"ports[1].modes={modes}",
                   'geometry=({ shape = "circle"; center = [21, 7]; radius = 2; op = "cut"; })', size=2 * modes)
    assert_lossless(s)
    assert np.abs(s[:, 0, 0]).min() > 0.1


@pytest.mark.long
def test_a_round_guide_and_a_rigid_pipe_in_3d():
    f, s = sparams(GUIDE, 7e9, 10e9, "field=Hphi")
    assert np.abs(s[:, 1, 0] - np.exp(-50j * beta(f, 1, jn_zeros(0, 1)[0] * CUT_OFF / np.pi))).max() < 5e-3
    f, s = sparams(
        """grid = { x = [-0.3, 0.3]; y = [-0.3, 0.3]; z = [0, 0.5]; spacing = 0.05; };
        geometry = ( { shape = "cylinder"; from = [0.01, 0, -1]; to = [0.01, 0, 2]; radius = 0.26;
                       wall = "neumann"; } );
        ports = ( { face = "z_min"; }, { face = "z_max"; } );""", 0.3, 0.8)
    assert np.abs(s[:, 1, 0] - np.exp(-1j * np.pi * f)).max() < 1e-3


@pytest.mark.long
def test_a_flanged_pipe_s_end_correction():
    f, s = sparams("""grid = { x = [-1.5, 2]; y = [0, 2.5]; spacing = 0.04; coordinates = "axisymmetric"; };
        geometry = ( { shape = "rectangle"; min = [-9, 1]; max = [0, 9]; op = "cut"; wall = "neumann"; } );
        boundary = { default = "absorbing"; }; ports = ( { face = "x_min"; } ); time = { decay = 1e-7; };""",
                   0.012, 0.03, size=1)
    assert -np.angle(-s[0, 0, 0]) / (4 * np.pi * f[0]) - 1.5 == pytest.approx(0.8216, rel=0.01)


@pytest.mark.long
def test_the_filter_passes_its_band():
    f, s = sparams(CONFIGS / "filter.cfg", 8e9, 12e9)
    assert_lossless(s)
    assert np.abs(s[:, 1, 0]).max() > 0.98 and f[np.abs(s[:, 1, 0]).argmax()] == pytest.approx(10e9, abs=0.05e9)


@pytest.mark.parametrize("settings, cause", [
    (["boundary.y_max=absorbing"], "case.cfg:2: this port has no guide"),
    (['geometry=({ shape = "circle"; center = [25, 11]; radius = 9; })'], "case.cfg:2: this port has no guide"),
    (["grid.y=[0, 10]"], "is cut off below 1.499e+10"), (["medium.permittivity=1 + y/9"], "one speed across it"),
    (["ports=()", "time.end=1"], "needs 'ports'"), (["ports[1].face=x_min"], "a face of its own")])
def test_refusals(settings, cause):
    assert cause in moltwave("sparams", write(GUIDE), "--fmin", 8e9, "--fmax", 9e9, *sets(settings), status=2).stderr
    assert "a run needs time.end" in refusal(GUIDE)


RING = """grid = { x = [0, 1]; cells = 50; }; medium = { loss = 0.5; }; initial = { u = "sin(pi*x)"; };
time = { end = 100; decay = 1e-6; };"""


def test_a_run_stops_once_it_is_quiet():
    result = run(RING, flags=["--verify"])
    assert result.status == "complete" and 13.5 < result.t[-1] < 16 and result.error_estimate < 1e-3
    assert "before the energy had fallen" in run(RING, "time.end=5").warnings
    assert run(RING, flags=["--resume"]).t[-1] == result.t[-1]


@pytest.mark.parametrize("kind, scale", [(np.int16, 32768), (np.float32, 1)])
def test_a_sound_makes_a_round_trip(kind, scale):
    t = np.arange(2205) / 44100
    sound = 0.8 * np.sin(2 * np.pi * 700 * t) * np.exp(-((t - 0.02) / 0.004) ** 2)
    wavfile.write("in.WAV", 44100, (sound * scale).astype(kind))
    run(
        """grid = { x = [0, 4]; spacing = 0.02; }; medium = { speed = 343; }; time = { end = 0.05; };
        boundary = { x_min = { value = { file = "in.WAV"; }; }; x_max = "absorbing"; }; probes = ( { at = 3.43; } );""",
        LOCAL)
    written = report("probes", "case.h5", "-o", "out.wav")
    rate, heard = wavfile.read("out.wav")
    assert rate == 44100 and np.abs(heard[441:2205] * written["full_scale"] - sound[:-441]).max() < 1e-3
    wavfile.write("in.WAV", 44100, np.zeros((9, 2), kind))
    assert "2 channels" in moltwave("check", "case.cfg", status=2).stderr
