"""Incident waves, flux monitors, spectra and far fields."""
import io

import numpy as np
import pytest
from scipy.special import h1vp, hankel1, jv, jvp, lpmv, spherical_jn, spherical_yn

from harness import moltwave, report, run

PULSE = "cos(2*pi*(t - 3))*exp(-((t - 3)/0.6)^2)"


def flux(name, path="case.h5", *flags):
    return np.array(report("spectrum", path, *flags)["monitors"][name]["flux"])


def open_box(dimension, direction, rest="", spacing=0.05, side=1, end=12):
    low = [-side] * dimension
    return f"""grid = {{ {" ".join(f"{x} = [{-side}, {side}];" for x in "xyz"[:dimension])} spacing = {spacing}; }};
        boundary = {{ default = "absorbing"; }}; time = {{ end = {end}; }};
        sources = ( {{ type = "incident"; direction = {direction}; signal = "{PULSE.replace("t - 3", "t - 5")}"; }} );
        monitors = ( {{ name = "box"; min = {[x + 0.21 for x in low]}; max = {[side - 0.17] * dimension};
        frequencies = [0.7, 1.2]; }} ); {rest}"""


@pytest.mark.parametrize("direction", [[1], [1, 0], [0.6, -0.8], [-0.48, 0.6, 0.64]])
def test_an_incident_wave_crosses_an_empty_box(direction):
    dimension = len(direction)
    result = run(
        open_box(dimension, direction, spacing=0.05 if dimension < 3 else 0.08, side=1 if dimension < 3 else 0.4,
                 end=9), "output.every=1")
    along = sum(
        d * x
        for d, x in zip(direction[::-1], np.meshgrid(*(result[x] for x in "xyz"[:dimension][::-1]), indexing="ij")))
    s = np.subtract.outer(result.t, along) - 5
    assert np.abs(result.u - np.cos(2 * np.pi * s) * np.exp(-(s / 0.6) ** 2)).max() < (1e-4 if dimension < 3 else 3e-4)


def airy(frequencies, thickness, speed, density, loss=0):
    omega = 2 * np.pi * np.asarray(frequencies)
    k = np.sqrt(omega**2 + 2j * loss * omega) / speed
    ratio = k / density / omega
    return np.abs(np.cos(k * thickness) - 0.5j * (ratio + 1 / ratio) * np.sin(k * thickness)) ** -2.0


SLAB = f"""grid = {{ x = [0, 4]; spacing = 0.01; }}; boundary = {{ default = "absorbing"; }}; time = {{ end = 40; }};
sources = ( {{ type = "soft"; x = 0.5; signal = "{PULSE}"; }} ); probes = ( {{ name = "a,b"; at = 3.5; }} );
monitors = ( {{ name = "in"; min = 1; max = 1; frequencies = {{ from = 0.5; to = 1.5; count = 21; }}; }},
             {{ name = "out"; min = 3.013; max = 3.013; frequencies = {{ from = 0.5; to = 1.5; count = 21; }}; }} );"""
BAND = np.linspace(0.5, 1.5, 21)


@pytest.mark.parametrize("thickness, speed, density, loss, tolerance", [
    (0.734, 1.6, 2.5, 0, 2e-3), (0.001, 1, 300, 0, 2e-3), (0.001, 0.23, 1.2e-3, 0, 6e-3), (0.5, 1, 1, 0.8, 2e-3)],
    ids=["slab", "heavy film", "film of air", "lossy"])
def test_airy_s_formula(thickness, speed, density, loss, tolerance):
    run(SLAB, out="empty.h5")
    run(
        SLAB,
        f'materials=({{ shape = "interval"; min = 2.0037; max = {2.0037 + thickness};'
        f'speed = {speed}; density = {density}; loss = {loss}; }})'
    )
    expected = airy(BAND, thickness, speed, density, loss)
    np.testing.assert_allclose(flux("out", "case.h5", "--reference", "empty.h5"), expected, rtol=5 * tolerance)
    probe = report("spectrum", "case.h5", "--reference", "empty.h5")["probes"]["a,b"]
    np.testing.assert_allclose(np.square(probe["amplitude"]), expected, rtol=5 * tolerance)


@pytest.mark.long
@pytest.mark.parametrize("speed, density", [(4.37, 830), (0.229, 1 / 830)])
def test_fresnel_s_coefficient_between_air_and_water(speed, density):
    run(SLAB, "grid.spacing=0.004", "time.end=16", out="empty.h5")
    run(SLAB, "grid.spacing=0.004", "time.end=16",
        f'materials=({{ shape = "interval"; min = 2.0037; max = 4; speed = {speed}; density = {density}; }})')
    np.testing.assert_allclose(flux("out", "case.h5", "--reference", "empty.h5"),
                               4 * speed * density / (1 + speed * density)**2, rtol=0.01)


def test_a_conducting_slab_in_si_units():
    scenario = SLAB.replace(PULSE, PULSE.replace("t -", "t*299792458 -")).replace("from = 0.5; to = 1.5",
                                                                                  "from = 149896229; to = 449688687")
    settings = "field=Ez", "length_unit=m", "time.end=1e-7"
    run(scenario, *settings, out="empty.h5")
    run(scenario, *settings,
        'materials=({ shape = "interval"; min = 2.0037; max = 2.3; permittivity = 4; conductivity = 0.02; })')
    np.testing.assert_allclose(flux("out", "case.h5", "--reference", "empty.h5"),
                               airy(BAND, 0.2963, 0.5, 1, 0.02 * 376.7303 / 8), rtol=5e-3)
    assert flux("out", "empty.h5")[10] == pytest.approx((0.3 * np.sqrt(np.pi) / 299792458)**2 / 2 / 376.7303, rel=1e-3)


@pytest.mark.long
def test_a_lossless_post_in_a_duct_reflects_what_it_does_not_pass():
    duct = SLAB.replace("spacing = 0.01", "y = [-0.05, 0.35]; spacing = 0.02").replace("at = 3.5", "at = [3.5, 0.1]")
    duct = duct.replace("min = 1; max = 1",
                        "min = [1, -0.05]; max = [1, 0.35]").replace("min = 3.013; max = 3.013",
                                                                     "min = [3.013, -0.05]; max = [3.013, 0.35]")
    duct = duct.replace('default = "absorbing"', 'x_min = "absorbing"; x_max = "absorbing"')
    walls = '{ shape = "rectangle"; min = [-9, 0.007]; max = [9, 0.191]; wall = "neumann"; }'
    run(duct, f"geometry=({walls})", out="empty.h5")
    run(
        duct,
        f'geometry=({walls}, {{ shape = "circle"; center = [2, 0.11]; radius = 0.07; op = "cut"; wall = "neumann"; }})')
    incident = flux("in", "empty.h5")
    assert np.abs((flux("out") - flux("in")) / incident).max() < 1e-3 and (flux("out") / incident).min() < 0.9
    assert incident[10] == pytest.approx(0.184 * (0.3 * np.sqrt(np.pi)) ** 2 / 2, rel=1e-3)


@pytest.mark.parametrize("dimension, coordinates", [(2, "cartesian"), (2, "axisymmetric"), (3, "cartesian")])
def test_a_point_source_s_power_through_any_box(dimension, coordinates):
    round_, spacing = coordinates == "axisymmetric", 0.04 if dimension == 2 else 0.1
    boxes = [([-0.53, 0 if round_ else -0.41, -0.47], [0.44, 0.58, 0.52]),
             ([-0.71, 0 if round_ else -0.66, -0.7], [0.77, 0.69, 0.75])]
    listed = ", ".join(f"{{ min = {low[:dimension]}; max = {high[:dimension]}; frequencies = 1; }}"
                       for low, high in boxes)
    run(f"""grid = {{ x = [-0.8, 0.8]; y = [{0 if round_ else -0.8}, 0.8]; {"z = [-0.8, 0.8];" * (dimension == 3)}
                      spacing = {spacing}; coordinates = "{coordinates}"; }}; medium = {{ density = 2; }};
        boundary = {{ default = "absorbing"; }}; time = {{ end = 10; }};
        sources = ( {{ type = "point"; at = {[0.013, 0 if round_ else 0.031, -0.02][:dimension]};
        signal = "{PULSE}"; }} );
        monitors = ( {listed} );"""
        )
    power = (0.3 * np.sqrt(np.pi)) ** 2 / 4 * (1 / (4 * np.pi) if round_ or dimension == 3 else 1 / (8 * np.pi))
    np.testing.assert_allclose([flux("monitor0")[0], flux("monitor1")[0]], power, rtol=1.5e-2 if round_ else 5e-3)
    pattern, = report("farfield", "case.h5")["patterns"]
    np.testing.assert_allclose(pattern["intensity"], power / np.pi / (4 if round_ or dimension == 3 else 2), rtol=2e-2)


def cylinder_series(kind, x, orders):
    if kind == "dirichlet":
        return -jv(orders, x) / hankel1(orders, x)
    inner = 0 if kind == "neumann" else jvp(orders, x / 1.5) / jv(orders, x / 1.5) / (1.5 * 2)
    return -(jvp(orders, x) - inner * jv(orders, x)) / (h1vp(orders, x) - inner * hankel1(orders, x))


@pytest.mark.long
@pytest.mark.parametrize("kind", ["dirichlet", "neumann", "penetrable"])
def test_mie_s_series_for_a_cylinder(kind):
    shape = 'shape = "circle"; center = [0.013, -0.02]; radius = 0.4;'
    run(
        open_box(
            2, [0.8, 0.6], f"materials = ( {{ {shape} speed = 1.5; density = 2; }} );"
            if kind == "penetrable" else f'geometry = ( {{ {shape} op = "cut"; wall = "{kind}"; }} );',
            spacing=0.0125 if kind == "penetrable" else 0.025, end=18))
    for pattern in report("farfield", "case.h5")["patterns"]:
        k, orders = 2 * np.pi * pattern["frequency"], np.arange(-15, 16)
        angles = np.radians(pattern["angle"]) - np.arctan2(0.6, 0.8)
        exact = 4 / k * np.abs(np.exp(1j * np.outer(angles, orders)) @ cylinder_series(kind, 0.4 * k, orders)) ** 2
        assert np.abs(pattern["cross_section"] - exact).max() < 0.01 * exact.max()
        assert np.mean(pattern["cross_section"]) == pytest.approx(
            -4 / k * cylinder_series(kind, 0.4 * k, orders).sum().real, rel=0.01)


@pytest.mark.long
@pytest.mark.parametrize("dimension", [2, 3])
def test_mie_s_series_for_a_rigid_sphere(dimension):
    shape = f'shape = "{("circle", "sphere")[dimension - 2]}"; center = {[0.013, 0, 0][:dimension]}; radius = 0.4;'
    run(
        open_box(dimension, [1, 0, 0][:dimension], f'geometry = ( {{ {shape} op = "cut"; wall = "neumann"; }} );',
                 (0.02, 0.04)[dimension - 2], 0.72, 10),
        *["grid.coordinates=axisymmetric", "grid.y=[0, 0.72]", "monitors[0].min[1]=0"] * (dimension == 2))
    for pattern in report("farfield", "case.h5")["patterns"]:
        k, n = 2 * np.pi * pattern["frequency"], np.arange(16)
        slope = spherical_jn(n, 0.4 * k, True)
        series = (2 * n + 1) * slope / (slope + 1j * spherical_yn(n, 0.4 * k, True))
        exact = 4 * np.pi / k**2 * np.abs(lpmv(0, n, np.cos(np.radians(pattern["angle"]))[:, None]) @ series) ** 2
        assert np.abs(pattern["cross_section"] - exact).max() < 0.01 * exact.max()


def test_spectra_as_text_and_pictures_and_their_warnings():
    result = run(SLAB, "time.end=5", "monitors[0].frequencies=[1, 4]")
    assert "cut short" in result.warnings
    done = moltwave("spectrum", "case.h5", "--fmax", 2, "--count", 5)
    assert "cut short" in done.stderr and done.stdout.count('"a,b",') == 5
    assert np.genfromtxt(io.StringIO(done.stdout), delimiter=",", skip_header=1, max_rows=2).shape == (2, 6)
    run(SLAB, "monitors[0].frequencies=[1, 4]")
    assert report("spectrum", "case.h5")["monitors"]["in"]["excited"] == [1, 0]
    moltwave("spectrum", "case.h5", "-o", "flux.png")
    assert open("flux.png", "rb").read(4) == b"\x89PNG"
    assert "no finished box monitor" in moltwave("farfield", "case.h5", status=2).stderr
