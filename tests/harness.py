"""Runs moltwave as a user would, and the scenarios that several tests share."""
import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("MOLTWAVE_BUILD", ROOT / "build")).resolve()
MPI_BUILD = Path(os.environ.get("MOLTWAVE_MPI_BUILD", ROOT / "build-mpi")).resolve()
PROGRAM = str(BUILD / "moltwave")
CONFIGS = ROOT / "configs"


def moltwave(*arguments, status=0, launcher=(), program=PROGRAM, **options):
    done = subprocess.run([*launcher, program, *map(str, arguments)], capture_output=True,
                          text=True, errors="replace", timeout=120, **options)
    assert done.returncode == status, done.stderr
    return done


def on_ranks(count):
    """The options of moltwave() that start the MPI build."""
    return {"launcher": ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1",
                         "--mca", "btl", "self,vader", "--mca", "odls_base_sigkill_timeout", "0",
                         "--mca", "mpi_yield_when_idle", "1", "-n", str(count)],
            "program": str(MPI_BUILD / "moltwave")}


def extra(*values):
    return pytest.param(*values, marks=pytest.mark.extra)


def report(*arguments, **options):
    return json.loads(moltwave(*arguments, "--json", **options).stdout)


def write(scenario, name="case.cfg"):
    if isinstance(scenario, Path):
        return scenario
    Path(name).write_bytes(scenario if isinstance(scenario, bytes) else scenario.encode())
    return name


def sets(settings):
    return [word for setting in settings for word in ("--set", setting)]


class Result(dict):
    """Every dataset and attribute of a result, by name."""

    def __init__(self, path):
        with h5py.File(path) as file:
            self.update(file.attrs)
            file.visititems(lambda name, item: self.update(
                {name: item[()]} if isinstance(item, h5py.Dataset) else {}))

    def __getattr__(self, name):
        return self[name]


def run(scenario, *settings, flags=(), refine=0, out="case.h5", name="case.cfg", **options):
    done = moltwave("run", write(scenario, name), "-o", out, "--quiet", "--refine", refine,
                    *sets(settings), *flags, **options)
    result = Result(out)
    result["warnings"] = done.stderr
    return result


def refusal(scenario, *settings):
    return moltwave("check", write(scenario), *sets(settings), status=2).stderr


def warnings(scenario, *settings):
    return "\n".join(report("check", write(scenario), *sets(settings))["warnings"])


def other_warnings(scenario, *settings):
    """All but that of the predicted error."""
    return "\n".join(line for line in warnings(scenario, *settings).splitlines() if "% wrong" not in line)


def errors(scenario, *settings, levels=(0, 1, 2)):
    return np.array([run(scenario, *settings, refine=k).error_l2.max() for k in levels])


def orders(values):
    values = np.asarray(values)
    return np.log2(values[:-1] / values[1:])


def order(scenario, *settings, levels=(1, 2)):
    return orders(errors(scenario, *settings, levels=levels)).min()


def long_run(scenario, cfl, *settings, steps=100_000):
    """Takes that many steps, with twenty snapshots."""
    dt = report("check", write(scenario), *sets([*settings, f"time.cfl={cfl}", "time.end=1e4"]))["dt"]
    result = run(scenario, *settings, f"time.step={dt}", f"time.end={steps * dt}",
                 f"output.every={steps * dt / 20}")
    assert result.steps == steps
    return result


def drift(result):
    return np.abs(result.energy / result.energy[0] - 1).max()


def sizes(result):
    """The root mean square of each snapshot, less its mean, which Neumann walls let drift."""
    return np.nanstd(result.u.reshape(len(result.t), -1), axis=1)


def disk(k, wall="dirichlet", cells=88, mode="besselj(0, k*r)"):
    """A standing wave in the unit disk, off the grid's centre; 88 cells make h = 1/40."""
    return f"""
parameters = {{ k = {k}; X = "x - 0.013"; Y = "y + 0.007"; r = "hypot(X, Y)"; shape = "{mode}"; }};
grid = {{ x = [-1.1, 1.1]; y = [-1.1, 1.1]; cells = {cells}; }};
geometry = ( {{ shape = "circle"; center = [0.013, -0.007]; radius = 1; wall = "{wall}"; }} );
initial = {{ u = "shape"; }};
exact = "shape * cos(k*t)";
time = {{ end = 1; }};
output = {{ every = 0.05; }};
"""


DIRICHLET_DISK = disk(5.520078110286311)
NEUMANN_DISK = disk(3.831705970207512, "neumann")
NEUMANN_DIPOLE = disk(1.841183781340659, "neumann", mode="besselj(1, k*r) * X / r")


def rigid_ball(cells):
    """The lowest mode of the unit ball, off the grid's centre, with `cells` to a radius."""
    return f"""
parameters = {{ k = 2.081575977818101; X = "x - 0.013"; r = "sqrt(X^2 + (y + 0.007)^2 + (z - 0.004)^2)";
               shape = "(sin(k*r)/(k*r) - cos(k*r))/(k*r)*X/r"; }};
grid = {{ {" ".join(f"{x} = [{-1 - 1 / cells}, {1 + 1 / cells}];" for x in "xyz")} cells = {2 * cells + 2}; }};
geometry = ( {{ shape = "sphere"; center = [0.013, -0.007, 0.004]; radius = 1; wall = "neumann"; }} );
initial = {{ u = "shape"; }}; exact = "shape * cos(k*t)"; time = {{ end = 2; }}; output = {{ every = 0.25; }};
"""


SHAPES = {
    "disk": '{ shape = "circle"; center = [0.013, -0.007]; radius = 1; wall = "WALL"; }',
    "annulus": '{ shape = "circle"; center = [0.013, -0.007]; radius = 1; wall = "WALL"; },'
               '{ shape = "circle"; center = [0.21, 0.1]; radius = 0.37; op = "cut"; wall = "WALL"; }',
    "star": '{ shape = "level_set"; wall = "WALL";'
            '  value = "hypot(x, y) - 0.8 - 0.2*cos(5*atan2(y, x) + 0.3)"; }',
    "double circle": '{ shape = "circle"; center = [-0.4, 0.01]; radius = 0.6; wall = "WALL"; },'
                     '{ shape = "circle"; center = [0.4, 0.01]; radius = 0.6; wall = "WALL"; }',
}
ROUGH = "sin(1e4*x*x + 3e4*y*y*y + 7e3*x*y)"


def rough(shape, wall="dirichlet", cells=40):
    return f"""
grid = {{ x = [-1.1, 1.1]; y = [-1.1, 1.1]; cells = {cells}; }};
geometry = ( {SHAPES[shape].replace("WALL", wall)} );
initial = {{ u = "{ROUGH}"; }};
time = {{ end = 1; }};
"""


def manufactured(dimension, faces, cells=16, geometry="", speed="1"):
    """A smooth field with a source, an initial velocity, and data on every Dirichlet and Neumann
    face. `faces` has a letter for each face in turn: Dirichlet, Neumann or periodic."""
    axes = "xyz"[:dimension]
    waves = [("2*pi" if faces[2 * a] == "p" else f"{2.3 + a}") for a in range(dimension)]
    factors = [f"sin({k}*{x} + 0.4)" for k, x in zip(waves, axes)]
    k2 = " + ".join(f"({k})^2" for k in waves)
    boundary = ""
    for face, letter in enumerate(faces):
        a, side = divmod(face, 2)
        slope = [*factors[:a], f"{waves[a]}*cos({waves[a]}*{axes[a]} + 0.4)", *factors[a + 1:]]
        condition = {"p": '"periodic"', "d": '{ type = "dirichlet"; value = "U"; }',
                     "n": f'{{ type = "neumann"; value = "{2 * side - 1}*{"*".join(slope)}*T"; }}'}
        boundary += f"{axes[a]}_{('min', 'max')[side]} = {condition[letter]};\n"
    return f"""
parameters = {{ X = "{"*".join(factors)}"; T = "cos(3*t + 0.7)"; U = "X*T"; c = "{speed}"; }};
grid = {{ {" ".join(f"{x} = [0, 1];" for x in axes)}
         cells = {[cells + 2 * a for a in range(dimension)]}; }};
medium = {{ speed = "c"; }};
geometry = ( {geometry} );
boundary = {{ {boundary} }};
initial = {{ u = "U"; ut = "-3*X*sin(0.7)"; }};
sources = ( {{ type = "volume"; value = "({k2} - 9/c^2)*X*T"; }} );
exact = "U";
time = {{ end = 1; cfl = 1; }};
output = {{ every = 0.25; }};
"""


def obstacle(geometry):
    """A plane wave of angular frequency 2 meets an obstacle, with h = 0.005."""
    return f"""
grid = {{ x = [-0.4, 0.4]; y = [-0.2, 0.2]; spacing = 0.005; }};
geometry = ( {geometry} );
boundary = {{ x_min = "outflow"; x_max = "outflow"; default = "neumann"; }};
sources = ( {{ type = "soft"; x = -0.3; signal = "sin(2*t) * (1 - exp(-(t/1.5)^4))"; }} );
time = {{ end = 4; }};
probes = ( {{ at = [0.25, 0]; }} );
"""


SLIT = obstacle('{ shape = "screen"; from = [0.001, -1]; to = [0.001, -0.02]; },'
                '{ shape = "screen"; from = [0.001, 0.02]; to = [0.001, 1]; }')
WIRE = obstacle('{ shape = "circle"; center = [0.001, 0.002]; radius = 0.012; op = "cut"; }')

CORNER_PULSE = """
grid = { x = [0, 2]; y = [0, 2]; spacing = 0.05; };
boundary = { default = "absorbing"; };
sources = ( { type = "point"; at = [0.3, 0.3]; signal = "sin(2*pi*(t - 2)) * exp(-((t - 2)/0.6)^2)"; } );
time = { end = 9; cfl = 1; };
output = { every = 0.25; };
"""


def layer_error(scenario, *settings):
    """Against a box too large to echo in time, over the peak that reaches the boundary."""
    small = run(scenario, *settings)
    chosen = report("check", write(scenario), *sets(settings))
    large = run(scenario, *settings, "grid.x=[-5,7]", "grid.y=[-5,7]", "boundary={}",
                f"scheme.beta={chosen['beta']}", f"scheme.splitting={chosen['splitting']}")
    first = np.argmin(np.abs(large.x))
    truth = large.u[:, first:first + len(small.y), first:first + len(small.x)]
    return np.abs(small.u - truth).max() / np.abs(truth[:, 0]).max()


def echo(scenario, *settings, larger=("grid.x=[-5,7]", "grid.y=[-5,7]")):
    """Against a box too large to echo in time, over the peak that reaches the first face."""
    small, large = run(scenario, LOCAL, *settings), run(scenario, LOCAL, *settings, *larger)
    row, column = (np.argmin(np.abs(large[x] - small[x][0])) for x in "yx")
    truth = large.u[:, row:row + len(small.y), column:column + len(small.x)]
    return np.nanmax(np.abs(small.u - truth)) / np.nanmax(np.abs(truth[:, :, 0]))


def busy(dimension):
    """Holes, a source of each kind, probes and a transform, on a grid that fills no tile evenly."""
    def at(*point):
        return list(point[:dimension])
    ball = {1: 'shape = "interval"; min = 0.4; max = 0.55;', 2: 'shape = "circle";', 3: 'shape = "sphere";'}[dimension]
    holes = [f'{{ {ball} op = "cut"; ' + (f"center = {at(*centre)}; radius = {radius}; }}" if dimension > 1 else "}")
             for centre, radius in (((0.5, 0.1, 0.05), 0.3), ((-0.4, -0.45, -0.5), 0.22))]
    return f"""
parameters = {{ r2 = "{" + ".join(f"({x} + 0.2)^2" for x in "xyz"[:dimension])}"; }};
grid = {{ {" ".join(f"{x} = [-1, 1];" for x in "xyz"[:dimension])}
         cells = {[21, 18, 35] if dimension == 3 else at(45, 51)}; }};
geometry = ( {", ".join(holes)} );
initial = {{ u = "exp(-12*r2)"; ut = "x*exp(-12*r2)"; }};
sources = ( {{ type = "point"; at = {at(-0.61, -0.06, -0.08)}; signal = "sin(5*t)"; }},
            {{ type = "soft"; {"xyz"[dimension - 1]} = -0.07; signal = "t^2*cos(4*t)"; }},
            {{ type = "volume"; value = "cos(2*x - t)"; }} );
probes = ( {{ at = {at(0.03, -0.08, -0.1)}; }}, {{ at = {at(-0.97, 0.99, 0.98)}; }} );
time = {{ end = 1.2; }};
output = {{ every = 0.3; frequencies = [0.1]; }};
"""


MIXED = ('boundary={ x_min = { type = "neumann"; value = "t*t"; }; x_max = { value = "sin(t)^2"; };'
         'default = "periodic"; }')
OUTFLOW = "boundary.default=outflow"
LAYERS = 'boundary.default={ type = "absorbing"; thickness = 1; }'
SPEED = "medium.speed=1 + 0.3*sin(3*x + y) - 0.3*(y > x/3 - 0.1)"
GRADED = 'grid.refine=({ axis = "y"; from = -0.1; to = 0.1; spacing = 0.02; })'
FEW = 'sources[2]={ type = "soft"; x = 0.51; signal = "t^2"; }'
SEPARABLE = "sources[2].value=cos(2*x)*sin(t)"
FOURTH = "scheme.order=4"
LOCAL = "scheme.method=local"
RIGID = 'geometry[0].wall={ type = "neumann"; value = "t*t*x"; }'

# Between them, every scheme and every kind of wall: a scenario and its settings.
VARIED = {
    "1D": (busy(1), OUTFLOW),
    "1D, order 4": (busy(1), "boundary.default=periodic", FOURTH),
    "plain": (busy(2), ),
    "few sources": (busy(2), FEW, MIXED),
    "mixed faces": (busy(2), MIXED),
    "outflow": (busy(2), OUTFLOW),
    "averaged": (busy(2), "scheme.splitting=averaged", "boundary.default=periodic"),
    "dissipation": (busy(2), "scheme.dissipation=0.1", "boundary.default=neumann"),
    "diffusive": (busy(2), "scheme.method=diffusive", OUTFLOW),
    "order 4": (busy(2), FOURTH, MIXED, 'geometry[0].wall.value=t^3*x'),
    "absorbing": (busy(2), LAYERS),
    "absorbing, order 4, speed": (busy(2), LAYERS, FOURTH, SPEED, SEPARABLE),
    "speed": (busy(2), SPEED, SEPARABLE, "grid.cells=[75, 67]", "boundary.default=periodic", "time.step=0.3",
              "time.end=3"),
    "graded": (busy(2), GRADED, SPEED, "scheme.splitting=corrected"),
    "3D": (busy(3), MIXED),
    "3D, few sources": (busy(3), FEW, "geometry=()", "scheme.method=diffusive"),
    "3D, outflow": (busy(3), OUTFLOW),
    "3D, order 4": (busy(3), FOURTH, "medium.speed=1 + 0.3*sin(3*x + z)", SEPARABLE,
                    'boundary={ z_max = { type = "absorbing"; thickness = 0.5; }; }'),
    "local, 1D": (busy(1), LOCAL, LAYERS, RIGID),
    "local": (busy(2), LOCAL, MIXED, SPEED, FEW),
    "local, order 2": (busy(2), LOCAL, "scheme.order=2", "boundary.default=periodic", "geometry[1].wall.value=t^3*x"),
    "local, absorbing": (busy(2), LOCAL, LAYERS, RIGID, FEW),
    "local, implicit": (busy(2), LOCAL, OUTFLOW, RIGID, GRADED),
    "local, 3D": (busy(3), LOCAL, MIXED, RIGID, "geometry[1].wall=neumann", SEPARABLE),
    "local, 3D, absorbing": (busy(3), LOCAL, SPEED, FEW,
                             'boundary={ z_max = { type = "absorbing"; thickness = 0.5; }; }'),
    "local, matter": (
        busy(2), FEW, LAYERS, 'geometry[0].wall={ type = "impedance"; absorption = 0.4; }',
        "medium.loss=x > 0.3 ? 1 : 0",
        'materials=({ shape = "ellipse"; center = [0, 0.3]; radii = [0.3, 0.6]; speed = 1.4; density = 9; })',
        "monitors=({ min = [-0.8, -0.9]; max = [0.1, 0.45]; frequencies = [0.5, 1]; })", "sources[1].y=0.8"),
    "local, conductor": (
        busy(2), FEW, "field=Hz", "initial.ut=0",
        'materials=({ shape = "ellipse"; center = [0, 0]; radii = [0.3, 0.6]; permittivity = 2; conductivity = 5; })'),
    "loss": (busy(2), "scheme.method=centered", "medium.loss=1 + x"),
    "serial ghosts": (busy(2), "geometry[0].wall=neumann", OUTFLOW, FEW),
    "serial published": (busy(2), "scheme.quadrature=published", OUTFLOW),
    "serial unsplit": (busy(2), "scheme.splitting=none", "geometry[0].wall=neumann", OUTFLOW),
    "serial unsplit, order 4": (busy(2), "scheme.splitting=none", FOURTH, LAYERS),
}


def varied(without=(), alike=()):
    """The names in VARIED that begin with none of `without`. Those whose every feature another has are extra."""
    alike = {"plain", "mixed faces", "absorbing", "3D, outflow", "local, absorbing", *alike}
    return [extra(name) if name in alike else name for name in VARIED if not name.startswith(without)]
