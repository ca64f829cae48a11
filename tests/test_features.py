"""Holds the table of docs/features.md true."""
import numpy as np
import pytest

from harness import (DIRICHLET_DISK, NEUMANN_DISK, ROOT, extra, moltwave, manufactured, on_ranks, orders, refusal, run,
                     sets, write)

SCHEMES = {"`plain`": ["scheme.splitting=plain"], "`corrected`": ["scheme.splitting=corrected"],
           "`none`": ["scheme.splitting=none"],
           "order 4 `corrected`": ["scheme.order=4", "scheme.splitting=corrected"],
           "order 4 `none`": ["scheme.order=4", "scheme.splitting=none"],
           "`diffusive`": ["scheme.method=diffusive"], "`published`": ["scheme.quadrature=published"],
           "`local`": ["scheme.method=local", "time.cfl=0.5"]}


def strip(exact, cells, end, rest):
    """A field that varies along x alone."""
    return f"""grid = {{ x = [-1, 1]; y = [0, {8 / cells}]; cells = [{cells}, 4]; }}; exact = "{exact}";
initial = {{ u = "{exact}"; }}; time = {{ end = {end}; cfl = 1; }}; output = {{ every = 0.25; }}; {rest}"""


def leaving(face):
    return strip("exp(-30*(x - t)^2) + exp(-30*(x + t)^2)", 40, 1.5,
                 f'boundary = {{ x_min = "{face}"; x_max = "{face}"; default = "periodic"; }};')


def ball(wall, k):
    return f"""parameters = {{ k = {k}; r = "sqrt(1e-30 + x^2 + y^2 + z^2)"; mode = "sin(k*r)/r"; }};
grid = {{ x = [0, 1.1]; y = [0, 1.1]; z = [0, 1.1]; cells = 7; }}; boundary = {{ default = "neumann"; }};
geometry = ( {{ shape = "sphere"; center = [0, 0, 0]; radius = 1; wall = "{wall}"; }} );
initial = {{ u = "mode"; }}; exact = "mode*cos(k*t)"; time = {{ end = 0.25; cfl = 1; }};"""


WALLED = '{ shape = "circle"; center = [0.51, 0.48]; radius = 0.4; wall = { value = "U"; }; }'
ROWS = {
    "Dirichlet and Neumann faces, with data": manufactured(2, "dnnd"),
    "Periodic faces": manufactured(2, "pppp"),
    "Outflow faces": leaving("outflow"),
    "Absorbing faces": leaving("absorbing"),
    "Embedded Dirichlet walls": DIRICHLET_DISK.replace("cells = 88", "cells = 44"),
    "Changing data on them": manufactured(2, "dddd", 32, WALLED),
    "Embedded Neumann walls": NEUMANN_DISK.replace("cells = 88", "cells = 44"),
    "Nonzero data on them": NEUMANN_DISK.replace("cells = 88", "cells = 22").replace("3.831705970207512", "3").replace(
        '"neumann"', '{ type = "neumann"; value = "-k*besselj(1, k)*cos(k*t)"; }'),
    "Neumann screens": strip(
        "(x < 1/3 ? cos(1.5*pi*(x + 1)) : -cos(1.5*pi*(x - 1))) * cos(1.5*pi*t)", 40, 1,
        'boundary = { default = "neumann"; };'
        'geometry = ( { shape = "screen"; from = ["1/3", -1]; to = ["1/3", 1]; wall = "neumann"; } );'),
    "Smooth speed": manufactured(2, "ppdd", speed="1 + 0.3*sin(2*pi*x)*cos(2*y)"),
    # Each side is an odd number of quarter waves long, so both slopes vanish at the jump.
    "A jump in speed": strip(
        "(x < 1/3 ? cos(k*(x - 1/3)) : cos(2*k*(x - 1/3))) * cos(k*t)", 40, 1, 'parameters = { k = "9*pi/8"; };'
        'medium = { speed = "x < 1/3 ? 1 : 0.5"; }; boundary = { y_min = "periodic"; y_max = "periodic"; };'),
    "Graded axes": manufactured(2, "dddd").replace(
        "cells =", 'refine = ( { axis = "x"; from = 0.4; to = 0.5; spacing = 0.03; } ); cells ='),
    "3D boxes": manufactured(3, "ddppnn", cells=4),
    "3D Dirichlet walls": ball("dirichlet", 2 * np.pi),
    "3D Neumann walls": ball("neumann", 4.493409457909064),
    "MPI": manufactured(2, "dnnd"),
}


def cells():
    """Without --all: every refusal, the whole of `local`, and a third of the other cells, along diagonals."""
    lines = (ROOT / "docs/features.md").read_text().splitlines()
    header, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("| "))
    assert [row[0] for row in rows] == list(ROWS)
    return [(pytest.param if claim == "no" or scheme == "`local`" or (i + j) % 3 == 0 else extra)(row[0], scheme, claim)
            for i, row in enumerate(rows) for j, (scheme, claim) in enumerate(zip(header[1:], row[1:]))]


@pytest.mark.long
@pytest.mark.parametrize("feature, scheme, claim", cells())
def test_cell(feature, scheme, claim):
    options = on_ranks(2) if feature == "MPI" else {}
    if claim == "no" and options:
        assert "with MPI" in moltwave("run", write(ROWS[feature]), *sets(SCHEMES[scheme]), status=2, **options).stderr
    elif claim == "no":
        message = refusal(ROWS[feature], *SCHEMES[scheme])
        assert "does not work with" in message or "is not supported" in message
    else:
        levels = (2, 3) if scheme == "`diffusive`" else (1, 2)  # its large error settles later
        results = [run(ROWS[feature], *SCHEMES[scheme], refine=level, **options) for level in levels]
        assert orders([np.max(result.error_l2) for result in results])[0] >= 0.9 * int(claim)
        assert ("falls to order 2" in results[1].warnings) == (scheme.startswith("order 4") and claim != "4")
