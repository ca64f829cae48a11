"""Domains as users really draw them."""
import numpy as np
import pytest

from harness import ROUGH, drift, refusal, run, warnings


def square(geometry, initial=ROUGH, extra=""):
    return f"""grid = {{ x = [0, 1]; y = [0, 1]; cells = 40; }}; geometry = ( {geometry} );
initial = {{ u = "{initial}"; }}; time = {{ end = 2; }}; output = {{ every = 0.5; }}; {extra}"""


def rectangle(low, high, rest=""):
    return f'{{ shape = "rectangle"; min = {low}; max = {high}; {rest} }}'.replace("'", '"')


def polygon(points):
    return f'{{ shape = "polygon"; points = ({", ".join(map(str, points))}); }}'


def assert_same(a, b, tolerance=1e-10):
    np.testing.assert_allclose(a.u, b.u, rtol=0, atol=tolerance)


@pytest.mark.parametrize("offset", [0, 1e-12, -1e-12, 1e-7, -1e-7])
@pytest.mark.parametrize("setting", ["scheme.order=2", "scheme.order=4", "scheme.splitting=none"])
def test_walls_through_nodes_or_just_beside_them(offset, setting):
    mode = "sin(2*pi*(x - 0.25)) * sin(2*pi*(y - 0.25))"
    walled = run(square(rectangle([0.25 - offset, 0.25 + offset], [0.75 + offset, 0.75 + offset]), mode), setting)
    box = run(square("", mode), setting, "grid={ x = [0.25, 0.75]; y = [0.25, 0.75]; cells = 20; }")
    np.testing.assert_allclose(np.nan_to_num(walled.u[:, 10:31, 10:31]), box.u, atol=1e-11 + 100 * abs(offset))


@pytest.mark.parametrize("radius", [0.25, 0.25 + 1e-12, 0.25 - 1e-12, 0.2501, 0.5, 0.0251, 0.01])
def test_tangent_lines_and_runs_of_one_node(radius):
    result = run(square(f'{{ shape = "circle"; center = [0.5, 0.5]; radius = {radius}; }}'))
    distance = np.hypot(*np.meshgrid(result.x - 0.5, result.y - 0.5))
    assert result.mask[distance < radius - 1e-6].all() and not result.mask[distance > radius + 1e-6].any()
    assert drift(result) < 1e-11


@pytest.mark.parametrize("splitting", ["plain", "corrected", "none"])
@pytest.mark.parametrize("wall", [
    '{ shape = "screen"; from = [0.51, 0]; to = [0.51, 1]; }', '{ shape = "screen"; from = [0.5, 0]; to = [0.5, 1]; }',
    '{ shape = "screen"; from = [0.4, 0]; to = [0.6, 1]; }',
    '{ shape = "screen"; from = [0.41, 0]; to = [0.6, 0.5]; },{ shape = "screen"; from = [0.6, 0.5]; to = [0.4, 1]; }',
    rectangle([0.51, -1], [0.510001, 2], 'op = "cut";'),
    '{ shape = "level_set"; value = "abs(x - 0.51 - 0.05*sin(5*y)) - 1e-5"; op = "cut"; }'])
def test_thin_walls_do_not_leak(wall, splitting):
    result = run(square(wall, f"x < 0.3 ? {ROUGH} : 0"), f"scheme.splitting={splitting}")
    assert np.nanmax(np.abs(result.u[:, :, result.x > 0.62])) == 0 < np.nanmax(np.abs(result.u[-1]))


@pytest.mark.parametrize("wall", [
    '{ shape = "screen"; from = [0.51, 0]; to = [0.51, 1]; wall = "neumann"; }',
    '{ shape = "screen"; from = [0.4, 0]; to = [0.6, 1]; wall = "neumann"; }',
    rectangle([0.51, -1], [0.510001, 2], 'op = "cut"; wall = "neumann";')])
def test_thin_neumann_walls_do_not_leak_unsplit(wall):
    result = run(square(wall, f"x < 0.3 ? {ROUGH} : 0"), "scheme.splitting=none")
    assert np.nanmax(np.abs(result.u[:, :, result.x > 0.65])) == 0 and drift(result) < 1e-10


@pytest.mark.parametrize("wall", ["dirichlet", "neumann"])
@pytest.mark.parametrize("seam", [(0.3, "0.1 + 0.2"), ("0.1 + 0.2", 0.3), (0.31, "0.11 + 0.2")])
def test_rectangles_that_meet_have_no_wall_between_them(seam, wall):
    rest = f'wall = "{wall}";'
    parts = rectangle([0.11, 0.11], [seam[0], 0.89], rest) + "," + rectangle([seam[1], 0.11], [0.89, 0.89], rest)
    assert_same(run(square(parts)), run(square(rectangle([0.11, 0.11], [0.89, 0.89], rest))))


def test_polygons_of_either_orientation_with_spare_vertices():
    clean = [[0.1, 0.1], [0.9, 0.1], [0.9, 0.5], [0.5, 0.5], [0.5, 0.9], [0.1, 0.9]]
    messy = [clean[0], clean[0], [0.4, 0.1], *clean[1:], [0.1, 0.5], clean[0]]
    expected = run(square(rectangle([0.1, 0.1], [0.9, 0.9]) + "," + rectangle([0.5, 0.5], [1, 1], 'op = "cut";')))
    for points in (clean, clean[::-1], messy, messy[::-1]):
        assert_same(run(square(polygon(points))), expected)


@pytest.mark.parametrize("wall", ["dirichlet", "neumann"])
def test_an_origin_shifted_by_1000(wall):
    scenario = f"""parameters = {{ o = 0; }};
grid = {{ x = ["o - 1.1", "o + 1.1"]; y = ["o - 1.1", "o + 1.1"]; cells = 44; }};
geometry = ( {{ shape = "circle"; center = ["o", "o"]; radius = 1; wall = "{wall}"; }} );
initial = {{ u = "exp(-20*((x - o - 0.2)^2 + (y - o)^2))"; }}; time = {{ end = 2; }};"""
    assert_same(run(scenario), run(scenario, "parameters.o=1000"), 1e-7)


def test_a_line_crosses_the_domain_many_times():
    stripes = run(square('{ shape = "level_set"; value = "-sin(10*pi*x)"; }', "sin(10*pi*x) * sin(pi*y)"))
    np.testing.assert_allclose(stripes.u[:, :, 33:36], stripes.u[:, :, 9:12], atol=1e-10)
    assert stripes.mask[20, 1:-1].sum() == 15


@pytest.mark.parametrize("wall, splitting", [("dirichlet", "plain"), ("neumann", "plain"), ("neumann", "none")])
def test_a_shape_across_a_periodic_face(wall, splitting):
    def holes(*places):
        return ",".join(f'{{ shape = "circle"; center = [{x}, 0.47]; radius = 0.21; op = "cut"; wall = "{wall}"; }}'
                        for x in places)
    settings = "boundary.default=periodic", f"scheme.splitting={splitting}"
    middle = run(square(holes(0.53), "sin(2*pi*x) * cos(2*pi*y)"), *settings)
    edge = run(square(holes(0.03, 1.03), "-sin(2*pi*x) * cos(2*pi*y)"), *settings)
    np.testing.assert_allclose(np.roll(edge.u[:, :, :-1], 20, 2), middle.u[:, :, :-1], atol=1e-7)
    assert "periodic x faces" in warnings(square(holes(0.03)), *settings)


def test_a_narrow_neumann_gap_is_warned_of_and_stays_bounded():
    gap = square('{ shape = "circle"; center = [0.5, 0.5]; radius = 0.45; wall = "neumann"; },'
                 '{ shape = "circle"; center = [0.68, 0.5]; radius = 0.24; op = "cut"; wall = "neumann"; }')
    result = run(gap, "time.end=200", "output.every=20")
    assert "too narrow" in result.warnings and "near (0.9" in result.warnings and "a spacing of" in result.warnings
    assert result.kernel == "cholmod" and drift(result) < 1e-10
    assert "staircase" in warnings(gap, "scheme.splitting=plain")


@pytest.mark.parametrize("face", ["dirichlet", "neumann", "outflow"])
def test_a_neumann_wall_that_meets_a_face_stays_bounded(face):
    wall = '{ shape = "circle"; center = [0.107, 0.35]; radius = 0.2; op = "cut"; wall = "neumann"; }'
    result = run(square(wall), "grid.cells=[34, 20]", f"boundary.x_min={face}", "time.end=200", "output.every=20")
    assert np.nanstd(result.u[-1]) <= np.nanstd(result.u[0])


@pytest.mark.parametrize("scenario, cause", [
    (square('{ shape = "circle"; center = [5, 5]; radius = 1; }'), "the domain is empty"),
    (square(polygon([[0, 0], [0.5, 0.5], [1, 1]])), "no area"),
    (square('{ shape = "sphere"; center = [0, 0]; radius = 1; }'), "not a shape in 2D"),
    (square(rectangle([0.1, 0.1], [0.5, 0.5]), extra="probes = ( { at = [0.7, 0.7]; } );"), "outside the domain"),
    (square("", extra='sources = ( { type = "point"; at = [2, 0.7]; signal = 1; } );'), "outside the domain"),
    (square("", extra='sources = ( { type = "soft"; x = 2; signal = 1; } );'), "outside the domain"),
    (square('{ shape = "screen"; from = [0.5, 0]; to = [0.5, 0.5]; wall = "neumann"; }'), "a Neumann screen"),
    (square(rectangle([0.1, 0.1], [0.5, 0.5], 'wall = { type = "neumann"; value = 1; };')), "nonzero data")])
def test_refusals(scenario, cause):
    message = refusal(scenario, "scheme.method=centered")
    assert cause in message and message.startswith(("case.cfg:1:", "case.cfg:2:"))


@pytest.mark.parametrize("scenario, cause", [
    (square('{ shape = "circle"; center = [0.51, 0.51]; radius = 0.001; op = "cut"; }', "0"), "the grid misses"),
    (square("", "1"), "contradicts the wall"),
    (square("", "sin(16*pi*x) * sin(pi*y)"), "nodes a wavelength"),
    (square("", "0", 'sources = ( { type = "soft"; x = 0.5; signal = "sin(20*t)"; } );'), "steps a period")])
def test_warnings(scenario, cause):
    assert cause in warnings(scenario)
