"""Timed runs of moltwave, Meep, Devito and the explicit stencil."""
import functools
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import meep
import numpy as np
from scipy.optimize import least_squares

from harness import BUILD, Result, on_ranks, report, sets, write

meep.verbosity(0)


def ball(nodes, dimension=2, wall="dirichlet"):
    """A disk or ball that fills a box of `nodes` a side."""
    axes = " ".join(f"{x} = [-1.002, 1.002];" for x in "xyz"[:dimension])
    shape = "circle" if dimension == 2 else "sphere"
    return f"""
parameters = {{ h = {2.004 / (nodes - 1)}; cfl = 2; steps = 100; }};
grid = {{ {axes} cells = {nodes - 1}; }};
geometry = ( {{ shape = "{shape}"; center = {[0] * dimension}; radius = 1; wall = "{wall}"; }} );
initial = {{ u = "(1 - x*x - y*y{" - z*z" * (dimension == 3)})^2"; }};
time = {{ step = "cfl*h"; end = "steps*cfl*h"; }};
"""


def timed(scenario, *settings, threads=1, flags=(), ranks=0):
    mpi = on_ranks(ranks) if ranks else {}
    done = report("run", write(scenario), "-o", "case.h5", "--threads", threads, *flags,
                  *sets([*settings, "output.checkpoint_every=0"]), **mpi)
    done["step"] = done["step_seconds"] / done["steps"]
    done["rate"] = done["active_nodes"] / done["step"]
    done["bytes"] = done["peak_memory_bytes"] / done["active_nodes"]
    return done


def traced(scenario, *settings):
    """The first probe's trace, and the report of the middle one of three runs."""
    runs = sorted((timed(scenario, *settings) for _ in range(3)), key=lambda r: r["step_seconds"])
    result = Result("case.h5")
    return result["probes/time"], result["probes/u"][:, 0], runs[1]


def stencil_rate(nodes, steps):
    return float(subprocess.check_output([BUILD / "tests/bench/stencil", str(nodes), str(steps)]))


@functools.cache
def devito_process():
    """Installs Devito from PyPI into the build directory, once. None if that fails."""
    home = BUILD / "devito"
    python = home / "bin/python"
    for command in ([sys.executable, "-m", "venv", home], [python, "-m", "pip", "install", "--quiet", "devito~=4.8"]):
        if not list(home.glob("lib/*/site-packages/devito")) and subprocess.run(command).returncode:
            print("Devito could not be installed, so the rows that need it are left out.\n")
            return None
    return subprocess.Popen([python, Path(__file__).with_name("devito_peer.py")], stdin=subprocess.PIPE,
                            stdout=subprocess.PIPE, text=True, env=dict(os.environ, DEVITO_LANGUAGE="C"))


def devito(arrays, **request):
    """The last field, and the seconds of stepping. See devito_peer.py."""
    np.savez("in.npz", **arrays)
    print(json.dumps(request), file=devito_process().stdin, flush=True)
    seconds = float(devito_process().stdout.readline())
    return np.load("out.npy"), seconds


def turns(count, **contenders):
    rows = [{name: measure() for name, measure in contenders.items()} for _ in range(count)]
    return {name: np.array([row[name] for row in rows]) for name in contenders}


class Meep:
    """Real fields, the largest stable step, and no Python between steps but the loop itself."""

    def __init__(self, size, resolution, disk=False, **options):
        if disk:
            options.update(default_material=meep.metal, geometry=[meep.Cylinder(1, material=meep.air)])
        options.setdefault("sources", [meep.Source(meep.GaussianSource(1, fwidth=1), meep.Ez, meep.Vector3())])
        self.simulation = meep.Simulation(cell_size=meep.Vector3(*size), resolution=resolution, eps_averaging=False,
                                          Courant=0.7 if len(size) == 2 else 0.57, **options)
        self.simulation.init_sim()
        self.cells = np.prod(np.array(size) * resolution)
        self.seconds = 0

    def step(self, count):
        step, start = self.simulation.fields.step, time.perf_counter()
        for _ in range(count):
            step()
        took = time.perf_counter() - start
        self.seconds += took
        return took

    def rate(self, steps):
        self.step(1)
        return self.cells * steps / self.step(steps)

    def start_from(self, shape):
        self.simulation.change_sources([])
        self.simulation.initialize_field(meep.Dz, lambda at: shape(at.x, at.y))
        return self

    def trace(self, points, end, every):
        """Samples outside the timed part."""
        dt = self.simulation.fields.dt
        skip = max(1, int(every / dt))
        times = np.arange(1, int(end / dt / skip) + 1) * skip * dt
        values = []
        for _ in times:
            self.step(skip)
            values.append([self.simulation.get_field_point(meep.Ez, meep.Vector3(*at)).real for at in points])
        return times, np.squeeze(values)


def frequency_error(times, values, omega):
    """Of the one sinusoid that fits best."""
    def misfit(ratio):
        basis = np.stack([np.cos(omega * ratio[0] * times), np.sin(omega * ratio[0] * times)], 1)
        return basis @ np.linalg.lstsq(basis, values, rcond=None)[0] - values
    return abs(least_squares(misfit, [1.0], xtol=1e-14, ftol=1e-14, gtol=1e-14).x[0] - 1)
