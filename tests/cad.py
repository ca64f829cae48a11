"""Writes STL, OBJ and DXF files, with the quirks of real ones."""
import itertools
import struct
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull

SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def box_faces(low, high):
    """In the order x_min, x_max, y_min, and so on."""
    return np.array(list(itertools.product(*zip(low, high))), dtype=float)[np.array(SIDES)]


def triangles(faces):
    return np.array([[face[0], face[k], face[k + 1]] for face in faces for k in range(1, len(face) - 1)])


def box(low, high):
    return triangles(box_faces(low, high))


def ball(count):
    """About `count` triangles on the unit sphere, with mixed winding."""
    k = np.arange(count // 2 + 2) + 0.5
    z, angle = 1 - 2 * k / len(k), k * np.pi * (1 + 5**0.5)
    points = np.column_stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z])
    return points[ConvexHull(points).simplices]


def binary_stl(faces, name="part.stl", header=b"solid, though binary", tail=b""):
    records = np.zeros(len(faces), dtype=[("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
    records["corners"] = faces
    Path(name).write_bytes(header.ljust(80) + struct.pack("<I", len(faces)) + records.tobytes() + tail)
    return name


def text_stl(faces, name="part.stl", digits=17, end="\n", tail=""):
    lines = ["solid my part"]
    for face in faces:
        lines += [
            " facet normal 0 0 0", "  outer loop",
            *("\tvertex " + " ".join(f"{x:.{digits}e}" for x in point) for point in face), "  endloop", " endfacet"
        ]
    Path(name).write_bytes((end.join([*lines, "endsolid my part", ""]) + tail).encode())
    return name


def obj(groups, name="part.obj"):
    """Each face has vertices of its own, which it names from the end."""
    lines = ["# made by a test", "mtllib absent.mtl", "vt 0 0", "vn 0 0 1"]
    for group, faces in groups.items():
        lines += [f"g {group}", "s off"]
        for face in faces:
            lines += ["v  " + " ".join(map(repr, map(float, point))) for point in face]
            lines += ["f " + " ".join(f"{k - len(face)}/1/1" for k in range(len(face))) + " "]
    Path(name).write_bytes("\r\n".join(lines).encode())
    return name


def entity(kind, *tags, layer="0"):
    """A tag whose value is a point is written as its x and y."""
    return [(0, kind), (8, layer), *(part for code, value in tags for part in (
        zip((code, code + 10), value) if isinstance(value, (tuple, list)) else [(code, value)]))]


def line(start, end, **options):
    return entity("LINE", (10, start), (11, end), **options)


def circle(centre, radius, **options):
    return entity("CIRCLE", (10, centre), (40, radius), **options)


def polyline(*points, extra=(), **options):
    """A point's third number is the bulge of the side that follows it."""
    return entity("LWPOLYLINE", (90, len(points)), (70, 1), *extra,
                  *(tag for point in points for tag in [(10, point[:2]), *[(42, x) for x in point[2:]]]), **options)


def dxf(*entities, blocks=(), tables=(), units=0, name="part.dxf"):
    sections = {"HEADER": [[(9, "$INSUNITS"), (70, units)]], "TABLES": tables, "BLOCKS": blocks, "ENTITIES": entities}
    tags = [(999, "a comment")]
    for title, items in sections.items():
        tags += [(0, "SECTION"), (2, title), *itertools.chain(*items), (0, "ENDSEC")]
    Path(name).write_bytes("".join(f"{code:3}\r\n{value}\r\n" for code, value in [*tags, (0, "EOF")]).encode("cp1252"))
    return name
