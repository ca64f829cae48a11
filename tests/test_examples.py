"""The bundled scenarios run without a warning, and show what their comments say."""
import numpy as np
import pytest
from scipy.special import hankel1, jn_zeros, jv

from harness import CONFIGS, moltwave, report, run, warnings

NAMES = sorted(path.stem for path in CONFIGS.glob("*.cfg"))


def test_all_are_listed():
    assert sorted(set(report("example")) - {"warnings"}) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_each_is_bundled_and_clean(name):
    text = moltwave("example", name).stdout
    assert text == (CONFIGS / f"{name}.cfg").read_text()
    found = warnings(text)
    assert found.count("% wrong") == 1 and "\n" not in found if "it draws a warning" in text else found == ""


@pytest.mark.long
@pytest.mark.parametrize("name", ["cavity", "grating", "point_sources", "waveguide", "reference", "slit"])
def test_the_effective_scenario_repeats_the_run(name):
    first = run(CONFIGS / f"{name}.cfg", "time.end=0.25", "output={}")
    assert np.nanmax(np.abs(first.u)) > 0
    np.testing.assert_array_equal(run(first.effective_scenario).u, first.u)


@pytest.mark.long
def test_scattering_matches_the_bessel_series():
    result = run(CONFIGS / "scattering.cfg")
    x, y = (axis[result.mask == 1] for axis in np.meshgrid(result.x, result.y))
    r, angle, k = np.hypot(x, y), np.arctan2(y, x), 2 * np.pi
    series = -sum((2 - (n == 0)) * 1j**n * jv(n, k / 2) / hankel1(n, k / 2) * hankel1(n, k * r) * np.cos(n * angle)
                  for n in range(16))
    found = (result["transform/real"][0] + 1j * result["transform/imag"][0])[result.mask == 1]
    assert np.linalg.norm(found - series) < 0.02 * np.linalg.norm(series)


@pytest.mark.long
def test_pillbox_rings_at_its_exact_frequency():
    run(CONFIGS / "pillbox.cfg")
    lowest = report("modes", "case.h5", "--fmax", 0.9)["modes"][0]["frequency"]
    assert lowest == pytest.approx(np.hypot(jn_zeros(0, 1)[0], np.pi) / (2 * np.pi), rel=5e-4)


@pytest.mark.long
def test_lens_focuses_near_its_far_rim():
    result = run(CONFIGS / "lens.cfg")
    strength = np.hypot(result["transform/real"][0], result["transform/imag"][0])
    row, column = np.unravel_index(strength.argmax(), strength.shape)
    assert np.hypot(result.x[column] - 1, result.y[row]) < 0.15 and strength.max() > 3


@pytest.mark.long
def test_resonator_rings_near_the_lumped_frequency():
    run(CONFIGS / "helmholtz.cfg")
    mode = max(report("modes", "case.h5", "--fmax", 0.3)["modes"], key=lambda mode: mode["amplitude"])
    bare = np.sqrt(0.02 / (np.pi * 0.3**2 * 0.2)) / (2 * np.pi)  # the air at the neck's ends lowers it
    assert 0.85 * bare < mode["frequency"] < bare and mode["decay"] > 0


@pytest.mark.long
def test_room_rings_near_its_longest_side():
    run(CONFIGS / "room.cfg")
    assert 33 < report("modes", "case.h5", "--fmin", 10, "--fmax", 70)["modes"][0]["frequency"] < 34.3


@pytest.mark.long
def test_ultrasound_arrives_on_time():
    result = run(CONFIGS / "ultrasound.cfg")
    power = result["probes/u"][:, 0] ** 2
    assert power @ result["probes/time"] / power.sum() == pytest.approx(30.67e-6,
                                                                        abs=0.2e-6) and result.error_estimate < 1e-2


@pytest.mark.long
def test_muffler_passes_what_plane_waves_say():
    run(CONFIGS / "muffler.cfg", "parameters.R=0.025", out="pipe.h5")
    assert run(CONFIGS / "muffler.cfg").warnings == ""
    assert report("spectrum", "case.h5", "--reference", "pipe.h5")["monitors"]["outlet"]["flux"][10] == pytest.approx(
        0.048, rel=0.05)


@pytest.mark.long
def test_auditorium_decays_about_as_sabine_says():
    result = run(CONFIGS / "auditorium.cfg")
    seconds = 6 * (result.t[-1] - result.t[1]) / np.log10(result.energy[1] / result.energy[-1])
    assert seconds == pytest.approx(0.4, rel=0.2)


@pytest.mark.long
def test_transducer_has_its_focal_gain():
    assert np.abs(run(CONFIGS / "transducer.cfg")["probes/u"][-100:]).max() == pytest.approx(9.9, rel=0.02)


def test_radar_has_its_backscatter():
    run(CONFIGS / "radar.cfg")
    k, n = 2 * np.pi * 1e10 / 299792458e3, np.arange(-20, 21)
    exact = 4 / k * abs(np.sum((-1.0)**n * jv(n, 20 * k) / hankel1(n, 20 * k)))**2
    assert round(exact, 1) == 64.5
    assert report("farfield", "case.h5")["patterns"][0]["cross_section"][180] == pytest.approx(exact, rel=0.005)
    moltwave("farfield", "case.h5", "-o", "pattern.png")
