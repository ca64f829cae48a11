"""Shapes from STL, OBJ and DXF files; the domain's volume; and a box that is left out."""
import random
import struct
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from cad import ball, binary_stl, box, box_faces, circle, dxf, entity, line, obj, polyline, text_stl, triangles
from harness import DIRICHLET_DISK, LOCAL, NEUMANN_DISK, drift, errors, orders, refusal, report, run, sets, write

CUBE = box([0, 0, 0], [1, 1, 1])
TURN = Rotation.from_euler("xyz", [0.3, 0.5, 0.2]).as_matrix()
ELL = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]


def alone(file, keys=""):
    return f"""geometry = ( {{ shape = "{"drawing" if file.endswith("dxf") else "mesh"}"; file = "{file}"; {keys} }} );
        grid = {{ cells = 14; }}; time = {{ end = 1; }}; scheme = {{ method = "local"; }};"""


def checked(scenario, *settings):
    return report("check", write(scenario), *sets(settings))


def prism(outline):
    """Its ends are single faces, which start at a corner that does not see all the others."""
    return [*([(*point, z) for point in outline[1:] + outline[:1]] for z in (0, 1)),
            *([(*a, 0), (*b, 0), (*b, 1), (*a, 1)] for a, b in zip(outline, outline[1:] + outline[:1]))]


def with_a_t_junction():
    first, second, third = CUBE[0]
    stops = [first + (second - first) * part for part in (0, 0.3, 0.35, 0.8, 1)]
    return np.array([*CUBE[1:], *([a, b, third] for a, b in zip(stops, stops[1:]))]) @ TURN


MESHES = {
    "binary that begins with solid": (lambda: binary_stl(CUBE * 0.3, "PART.STL"), 0.027),
    "stray bytes": (lambda: binary_stl(CUBE, tail=b"\r\n\0\x1a"), 1),
    "text with CRLF and a tail": (lambda: text_stl(CUBE @ TURN, end="\r\n", tail="\0\0junk"), 1),
    "mixed winding": (lambda: text_stl([face[::(-1)**k] for k, face in enumerate(CUBE)]), 1),
    "both sides of each face": (lambda: binary_stl([*CUBE, *CUBE[:, ::-1]]), 1),
    "a repeat and a face with no area": (lambda: binary_stl([*CUBE, CUBE[3], CUBE[0][[0, 0, 1]]]), 1),
    "vertices to weld": (lambda: text_stl(CUBE + np.random.default_rng(1).uniform(-1e-8, 1e-8, CUBE.shape)), 1),
    "a T-junction": (lambda: text_stl(with_a_t_junction(), digits=7), 1),
    "two bodies": (lambda: binary_stl([*CUBE, *CUBE + 1.5]), 2),
    "bodies that share a face": (lambda: binary_stl([*CUBE, *CUBE + (1, 0, 0)]), 2),
    "a body in a hole": (lambda: binary_stl([*CUBE * 5, *CUBE * 3 + 1, *CUBE + 2]), 125 - 27 + 1),
    "a table on the floor": (lambda: binary_stl([*CUBE * 3, *CUBE + (1, 1, 0)]), 26),
    "faces of many sides": (lambda: obj({"room": [face @ TURN for face in prism(ELL)]}), 3),
}


@pytest.mark.parametrize("name", MESHES)
def test_meshes_as_they_come(name):
    make, volume = MESHES[name]
    found = checked(alone(make()))
    assert found["volume"] == pytest.approx(volume, rel=2e-7) and not found["warnings"]


def test_bodies_that_overlap_are_one_with_a_warning():
    found = checked(alone(binary_stl([*box([0, 0, 0], [2, 1, 1]), *box([0, 0, 0], [1, 2, 1])])))
    assert found["volume"] == pytest.approx(3, rel=1e-6) and "overlap at" in found["warnings"][0]


def through(points):
    """The area within the periodic cubic spline."""
    points = np.array([*points, points[0]], dtype=float)
    curve = CubicSpline(np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))], points, bc_type="periodic")
    t = np.linspace(0, curve.x[-1], 100001)
    return np.trapz(curve(t)[:, 0] * curve(t, 1)[:, 1], t)


ROUND = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
KITE = [(0, 0), (2, -0.5), (3, 1), (1, 2)]
BEHIND = (230, -1)
HOLE = [entity("BLOCK", (2, "hole"), (10, (5, 5))), circle((5, 5), 0.1), entity("ENDBLK"),
        entity("BLOCK", (2, "pair")), entity("INSERT", (2, "HOLE"), (70, 2), (44, 0.4)), entity("ENDBLK")]
DRAWINGS = {
    "loose lines and an arc": (lambda: dxf(line((0, 0), (4, 0)), line((0, 2), (0, 1e-9)), line(
        (4, 2), (0, 2)), line((4, 2), (0, 2)), entity("ARC", (10, (4, 1)), (40, 1), (50, 270),
                                                      (51, 90))), 8 + np.pi / 2),
    "bulges": (lambda: dxf(polyline((0, 0), (4, 0, 1), (4, 2), (0, 2, -np.tan(np.pi / 8)))), 9),
    "an arc seen from behind": (lambda: dxf(line((2, 0), (2, 1)), line(
        (2, 0), (3, 0)), entity("ARC", (10, (-2, 0)), (40, 1), (50, 90), (51, 180), BEHIND)), np.pi / 4),
    "an old polyline":
    (lambda: dxf(entity("POLYLINE", (70, 1)), entity("VERTEX", (10, (0, 0)),
                                                     (42, 1)), entity("VERTEX",
                                                                      (10, (2, 0))), entity("SEQEND")), np.pi / 2),
    "a tilted ellipse":
    (lambda: dxf(entity("ELLIPSE", (10, (1, 1)), (11, (3, 4)), (40, 0.4), (41, 0), (42, 6.283185307))), 10 * np.pi),
    "a quarter ellipse from behind": (lambda: dxf(entity("ELLIPSE", (11, (2, 0)), (40, 0.5),
                                                         (42, np.pi / 2), BEHIND), line(
                                                             (0, 0), (2, 0)), line((0, -1), (0, 0))), np.pi / 2),
    "a rational spline": (lambda: dxf(
        entity("SPLINE", (71, 2), *(
            (40, k) for k in (0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4)), *(
                (41, 0.5**(k % 2 / 2)) for k in range(9)), *((10, point) for point in ROUND))), np.pi),
    "a spline through points": (lambda: dxf(entity("SPLINE", (70, 1),
                                                   (71, 3), *((11, point) for point in KITE))), through(KITE)),
    "blocks as holes": (lambda: dxf(
        polyline(*ELL), entity("INSERT", (2, "pair"), (10, (0.5, 0.4)), (41, 2), (42, -3),
                               (50, 80)), blocks=HOLE), 3 - 0.12 * np.pi),
    "notes, paper and a frozen layer": (lambda: dxf(circle((0, 0), 1, layer="Wände"),
                                                    entity("MTEXT", (1, "Ø 2")),
                                                    entity("DIMENSION", (2, "*D1")),
                                                    entity("HATCH"),
                                                    entity("LINE", (67, 1), (11, (9, 9))),
                                                    line((-2, 0), (2, 0), layer="axes"),
                                                    tables=[entity("LAYER", (2, "AXES"), (70, 1))]), np.pi),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_drawings_as_they_come(name):
    make, area = DRAWINGS[name]
    found = checked(alone(make()))
    assert found["volume"] == pytest.approx(area, rel=1e-6 if "spline" in name else 1e-9) and not found["warnings"]


def cut_short(name, count):
    Path(name).write_bytes(Path(name).read_bytes()[:count])
    return name


@pytest.mark.parametrize("make, keys, words", [
    (lambda: binary_stl(CUBE[1:] * 7), "", ["part.stl: ", "(0, 7, 7)", "borders a hole", "3 open edges"]),
    (lambda: text_stl([*CUBE, [[0, 0, 0], [0, 0, 1], [-1, 0, 0]]]), "", ["part.stl:7: ", "odd number of faces"]),
    (lambda: write(b" " * 80 + struct.pack("<I", 4 * 10**9) + bytes(100), "a.stl"), "", ["4000000000", "only 2"]),
    (lambda: cut_short(binary_stl(CUBE), 600), "", ["cut short"]),
    (lambda: binary_stl(CUBE * np.nan), "", ["not finite"]),
    (lambda: write("v 0 0 0\nv 1 0,5 0", "a.obj"), "", ["a.obj:2: ", "decimal point"]),
    (lambda: write("v 0 0 0\nf 1 2 3", "a.obj"), "", ["a.obj:2: ", "vertex '2'"]),
    (lambda: write("ISO-10303-21;", "a.step"), "", [".stl or .obj"]),
    (lambda: obj({"floor": CUBE}), 'parts = ( { name = "flor"; wall = "neumann"; } );', ["'flor'", "'floor'"]),
    (lambda: dxf(line((0, 0), (1, 0)), line((1, 0), (0, 1)), line((0, 1), (0, 0.001))), "", ["ends at (0, 0)"]),
    (lambda: dxf(circle((0, 0), 1), entity("REGION", layer="A")), "", ["part.dxf:40: ", "REGION on layer 'A'"]),
    (lambda: dxf(circle((0, 0), 1, layer="A")), 'layers = ["B"];', ["layer 'B'", "'A'"]),
    (lambda: dxf(entity("CIRCLE", (40, 1), (210, 0.6), (230, 0.8))), "", ["constant z"]),
    (lambda: dxf(entity("INSERT", (2, "a")), blocks=[entity("BLOCK", (2, "a")), entity("INSERT", (2, "a"))]), "",
     ["holds itself"]),
    (lambda: cut_short(dxf(circle((0, 0), 1), circle((0, 0), 2)), -40), "", ["cut short"]),
    (lambda: binary_stl(CUBE), 'op = "cut";', ["grid needs 'x'"])])
def test_what_is_unclear_is_refused_with_its_place(make, keys, words):
    message = refusal(alone(make(), keys))
    assert all(word in message for word in words), message


def test_layers_scale_offset_and_units_are_shown():
    file = dxf(circle((0, 0), 500, layer="Wall"), entity("REGION", layer="Other"), units=4)
    found = checked(alone(file, 'layers = ["wall"]; scale = 0.002; offset = [1, 2];'))
    assert "x = [0, 2], y = [1, 3]" in found["files"][0] and "units: mm" in found["files"][0]
    assert "as it says: mm" in checked(alone(file, 'layers = "wall";'), "grid.x=[0, 1]", "grid.y=[0, 1]")["warnings"][0]


@pytest.mark.parametrize("wall", ["dirichlet", "neumann"])
@pytest.mark.parametrize("high", [[0.7, 0.6, 0.5], [0.73, 0.65, 0.512]])
def test_an_aligned_mesh_is_the_built_in_box(wall, high):
    scenario = f"""grid = {{ x = [0, 1]; y = [0, 1]; z = [0, 1]; cells = 20; }}; time = {{ end = 1; }};
        geometry = ( {{ shape = "box"; min = [0.1, 0, 0.1]; max = {high}; wall = "{wall}"; }} );
        initial = {{ u = "exp(-40*((x - 0.4)^2 + (y - 0.3)^2 + (z - 0.33)^2))"; }};"""
    file = binary_stl(box([0.1, 0, 0.1], high))
    np.testing.assert_allclose(run(scenario, f'geometry=({{ shape = "mesh"; file = "{file}"; wall = "{wall}"; }})').u,
                               run(scenario).u, rtol=0, atol=1e-10)


@pytest.mark.parametrize("wall, wave", [("dirichlet", "sin"), ("neumann", "cos")])
def test_a_tilted_mesh_converges_at_second_order(wall, wave):
    mode = "*".join(f"{wave}(pi*({a}*x + {b}*y + {c}*z))" for a, b, c in TURN)
    scenario = alone(binary_stl(CUBE @ TURN), f'wall = "{wall}";') + f"""
        initial = {{ u = "{mode}"; }}; exact = "{mode}*cos(sqrt(3)*pi*t)"; output = {{ every = 0.25; }};"""
    assert orders(errors(scenario, levels=(0, 1))).min() > 1.8


@pytest.mark.parametrize("seed", range(4))
def test_grid_lines_through_vertices_edges_and_faces(seed):
    """Octahedra and boxes on the nodes, against the same as level sets."""
    chance = random.Random(seed)
    radius, centre = chance.randint(3, 6), [chance.randint(6, 8) for _ in "xyz"]
    faces = [np.diag([a, b, c]) * radius + centre for a in (-1, 1) for b in (-1, 1) for c in (-1, 1)]
    scenario = f"""grid = {{ x = [0, 14]; y = [0, 14]; z = [0, 14]; cells = 14; }}; time = {{ end = 9; }};
        geometry = ( {{ shape = "mesh"; file = "{binary_stl(faces)}"; }} ); initial = {{ u = "sin(x + 2*y - z)"; }};"""
    result = run(scenario)
    z, y, x = np.meshgrid(result.z - centre[2], result.y - centre[1], result.x - centre[0], indexing="ij")
    assert np.array_equal(result.mask, abs(x) + abs(y) + abs(z) < radius)
    assert drift(run(scenario, "geometry[0].wall=neumann", "output.every=3")) < 1e-10


@pytest.mark.parametrize("scenario, settings", [(DIRICHLET_DISK, []), (NEUMANN_DISK, []), (NEUMANN_DISK, [LOCAL])])
def test_a_drawn_circle_is_the_built_in_one(scenario, settings):
    file = dxf(polyline((0.613, 0.793, 1), (-0.587, -0.807, 1)))
    wall = "neumann" if scenario == NEUMANN_DISK else "dirichlet"
    drawn = run(scenario, f'geometry=({{ shape = "drawing"; file = "{file}"; wall = "{wall}"; }})', *settings)
    np.testing.assert_allclose(drawn.u, run(scenario, *settings).u, rtol=0, atol=1e-8)


def lowest(scenario, *settings):
    return report("eigen", write(scenario), "--count", 1, *sets(settings))["modes"][0]


def test_a_group_or_a_layer_has_its_own_wall():
    faces = box_faces([0, 0, 0], [0.6, 0.7, 1]) @ TURN
    room = alone(
        obj({
            "walls": faces[:4],
            "Floor left": triangles(faces[4:5]),
            "top": faces[5:]
        }), 'wall = "neumann"; parts = ( { name = "floor"; wall = { type = "impedance"; admittance = 0.01; }; } );')
    found = lowest(room, "grid.cells=24")
    assert (found["frequency"], found["q"]) == pytest.approx((0.5, np.pi / 0.02), rel=5e-3)
    half = dxf(entity("ARC", (40, 1), (50, 30), (51, 210)), line((0.75**0.5, 0.5), (-0.75**0.5, -0.5), layer="Mirror"))
    found = lowest(alone(half, 'parts = ( { name = "mirror"; wall = "neumann"; } );'), "grid.cells=128")
    assert 2 * np.pi * found["frequency"] == pytest.approx(2.404825557695773, rel=3e-3)


def test_a_mesh_as_a_material():
    scenario = """grid = { x = [-1.5, 1.5]; y = [-1.5, 1.5]; z = [-1.5, 1.5]; cells = 12; };
        materials = ( { shape = "sphere"; center = [0.1, 0, 0]; radius = 1; speed = 0.5; } );"""
    mesh = f'materials=({{ shape = "mesh"; file = "{binary_stl(ball(20000))}"; offset = [0.1, 0, 0]; speed = 0.5; }})'
    assert lowest(scenario, mesh)["frequency"] == pytest.approx(lowest(scenario)["frequency"], rel=3e-4)


@pytest.mark.parametrize("keys, volume", [
    ('grid = { x = [0, 3]; cells = 9; }; geometry = ( { shape = "interval"; min = 1; max = 1.25; op = "cut"; } );',
     2.75), ('grid = { x = [0, 2]; y = [0, 1]; z = [0, 3]; cells = 4; };', 6),
    ('grid = { cells = 9; }; geometry = ( { shape = "sphere"; center = [0.1, 0, 0]; radius = 1; } );', 4 * np.pi / 3),
    ('grid = { cells = 9; }; geometry = ( { shape = "cylinder"; from = [0, 0, 0]; to = [1, 2, 2]; radius = 1; } );',
     3 * np.pi),
    ('grid = { cells = 9; coordinates = "axisymmetric"; };'
     'geometry = ( { shape = "circle"; center = [0, 0]; radius = 1; } );',
     4 * np.pi / 3),
    ('grid = { x = [0, 2]; y = [-2, 2]; cells = 9; };'
     'geometry = ( { shape = "level_set"; value = "x*x + y*y - 1"; } );',
     np.pi / 2)
])
def test_the_volume_does_not_depend_on_the_grid(keys, volume):
    assert checked(keys + "time = { end = 1; };")["volume"] == pytest.approx(volume, rel=2e-6)


def test_a_fitted_box_keeps_the_spacing_and_the_faces_that_are_named():
    scenario = """geometry = ( { shape = "circle"; center = [0, 0]; radius = 1; wall = "neumann"; },
        { shape = "rectangle"; min = [0, -0.2]; max = [2.03, 0.2]; wall = "neumann"; } ); time = { end = 1; };"""
    result = run(scenario, "grid.spacing=0.1", "boundary.x_max=outflow")
    assert result.x[-1] == 2.03 and -1.2 < result.x[0] < -1.09 and result.y[[0, -1]] == pytest.approx([-1.1, 1.1])
    assert np.diff(result.x) == pytest.approx(0.1) and np.array_equal(run(result.effective_scenario).x, result.x)
    assert run(scenario, "accuracy=0.01", "initial.u=exp(-9*(x*x + y*y))").error_estimate < 0.01
