"""The local method's node steps a second, beside Devito's, its own on a plain box, and the machine's limits."""
import timeit

import numpy as np

from cad import ball, binary_stl
from contenders import devito, devito_process, timed, turns
from harness import CONFIGS, LOCAL, MPI_BUILD

VARYING = "medium.speed=1 + 0.1*x*y"


def box(nodes, dimension, steps):
    return f"""grid = {{ {" ".join(f"{x} = [-1.002, 1.002];" for x in "xyz"[:dimension])} cells = {nodes - 1}; }};
initial = {{ u = "exp(-30*(x*x + y*y{" + z*z" * (dimension == 3)}))"; }};
time = {{ step = {0.8 / nodes}; end = {0.8 / nodes * steps}; }};"""


def rate(scenario, *settings, **options):
    return lambda: timed(scenario, LOCAL, *settings, **options)["rate"]


def row(measure, own, other):
    print(f"| {measure} | {np.median(own / other):.2f} | {np.median(own) / 1e6:.0f} and {np.median(other) / 1e6:.0f} |",
          flush=True)


def against_devito(nodes, dimension, steps):
    field = np.ones([nodes] * dimension)
    for stencil in (2, 8):
        for varying in (False, True):
            arrays = {"now": field, "before": field, **({"square": np.ones_like(field)} if varying else {})}
            got = turns(
                3, own=rate(box(nodes, dimension, steps), "scheme.order=2", f"scheme.stencil={stencil}",
                            *[VARYING] * varying),
                rival=lambda: field.size * steps / devito(arrays, dt=0.4, steps=steps, order=2, stencil=stencil)[1])
            row(f"Over Devito at orders 2/{stencil}, {nodes}{'²³'[dimension - 2]}{', varying speed' * varying}",
                got["own"], got["rival"])


def limits():
    """A step moves 24 bytes a node, as a subtraction does. At orders 4/12 in 2D it takes 46 operations."""
    now, before, matrix = np.ones(4096**2), np.ones(4096**2), np.ones((1000, 1000))
    got = turns(5, narrow=rate(box(4096, 2, 20), "scheme.order=2", "scheme.stencil=2"), wide=rate(box(1024, 2, 200)),
                memory=lambda: 10 * now.size / timeit.timeit(lambda: np.subtract(now, before, out=before), number=10),
                arithmetic=lambda: 5 * 2e9 / 46 / timeit.timeit(lambda: matrix @ matrix, number=5))
    row("Orders 2/2 at 4096², over a bare pass through the two fields", got["narrow"], got["memory"])
    row("Orders 4/12 at 1024², over its arithmetic at the rate of a matrix product", got["wide"], got["arithmetic"])


def rigid(dimension):
    shape = ("circle", "sphere")[dimension - 2]
    return f'geometry=({{ shape = "{shape}"; center = {[0] * dimension}; radius = 1; wall = "neumann"; }})'


def plane():
    square = box(1024, 2, 200)
    got = turns(5, plain=rate(square), narrow=rate(square, "scheme.stencil=8"), disk=rate(square, rigid(2)),
                layer=rate(square, "boundary.default=absorbing"), threads=rate(square, threads=2))
    row("A rigid disk over the plain box, 1024², orders 4/8", got["disk"], got["narrow"])
    row("A matched layer around 1024² over the plain box, orders 4/12", got["layer"], got["plain"])
    row("Two threads over one, 1024²", got["threads"], got["plain"])
    if (MPI_BUILD / "moltwave").exists():
        got = turns(5, one=rate(box(2048, 2, 100), ranks=1), two=rate(box(2048, 2, 100), ranks=2))
        row("Two MPI ranks over one, 2048²", got["two"], got["one"])


def measured():
    monitor = "monitors=({ min = [-0.7, -0.7]; max = [0.7, 0.7]; frequencies = { from = 1; to = 9; count = 20; }; })"
    square = box(1024, 2, 200)
    got = turns(3, plain=rate(square), both=rate(square, "medium.loss=0.1", monitor))
    row("Loss and a box monitor of 20 frequencies over the plain box, 1024²", got["both"], got["plain"])
    room = CONFIGS / "auditorium.cfg", "grid.spacing=0.06", "time.end=0.004", "output={}", "initial.u=cos(x)"
    got = turns(3, room=rate(*room), plain=rate(*room, "geometry=()", "boundary={}", "scheme.stencil=8"))
    row("A tilted room with impedance walls over the plain box, resolved to 1 kHz", got["room"], got["plain"])


def solid():
    cube = box(256, 3, 20)
    binary_stl(ball(10**6))
    got = turns(3, plain=lambda: timed(cube, LOCAL, "scheme.stencil=8"), ball=lambda: timed(cube, rigid(3)),
                mesh=lambda: timed(cube, 'geometry=({ shape = "mesh"; file = "part.stl"; wall = "neumann"; })'))
    row("A rigid ball over the plain box, 256³, orders 4/8",
        *(np.array([run["rate"] for run in got[name]]) for name in ("ball", "plain")))
    print(
        f"| That ball's set-up, in its steps | "
        f"{np.median([run['setup_seconds'] / run['step'] for run in got['ball']]):.0f} | |"
    )
    setups = [np.median([run["setup_seconds"] for run in got[name]]) for name in ("mesh", "ball")]
    print("| The set-up of a million triangles over that ball's | {:.2f} ({:.2g} s and {:.2g} s) | |".format(
        setups[0] / setups[1], *setups))
    for name, settings in (("uniform", []), ("varying", [VARYING])):
        print(
            f"| Bytes a node at 256³, output included, {name} speed | {timed(cube, LOCAL, *settings)['bytes']:.1f} | |",
            flush=True)


def main():
    print("| The local method | Ratio | Million node steps a second |\n|---|---|---|")
    for case in ((1024, 2, 300), (4096, 2, 20), (256, 3, 15)) if devito_process() else ():
        against_devito(*case)
    limits()
    plane()
    measured()
    solid()
