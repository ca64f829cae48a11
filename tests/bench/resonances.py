"""`eigen`, beside `run` and `modes` and beside finite elements, as whole commands; and how it grows."""
import subprocess
import sys
import time

import numpy as np
from scipy.special import jn_zeros

from harness import PROGRAM, report, write

EXACT = np.sort([k for m in range(-5, 6) for k in jn_zeros(abs(m), 2)])[:10] / (2 * np.pi)
DISK = """grid = { x = [-1.05, 1.05]; y = [-1.05, 1.05]; }; time = { end = 150; cfl = 0.4; };
    geometry = ( { shape = "circle"; center = [0.013, -0.007]; radius = 1; } ); scheme = { method = "local"; };
    initial = { u = "exp(-40*((x - 0.62)^2 + (y - 0.1)^2))"; }; probes = ( { at = [-0.58, 0.33]; } );"""
# FreeFEM's triangles are straight, so the wall needs many; the mesh grows coarser away from it.
ELEMENTS = """border wall(t = 0, 2*pi) { x = cos(t); y = sin(t); }
border ring(t = 0, 2*pi) { x = 0.95*cos(t); y = 0.95*sin(t); }
border core(t = 0, 2*pi) { x = 0.7*cos(t); y = 0.7*sin(t); }
mesh Th = buildmesh(wall(%d) + ring(%d) + core(%d));
fespace Vh(Th, P2);
varf stiffness(u, v) = int2d(Th)(dx(u)*dx(v) + dy(u)*dy(v)) + on(wall, u = 0);
varf mass(u, v) = int2d(Th)(u*v);
matrix K = stiffness(Vh, Vh, solver = sparsesolver), M = mass(Vh, Vh, solver = CG, eps = 1e-20);
real[int] values(10);
EigenValue(K, M, sym = true, sigma = 0, value = values, tol = 1e-7);
cout.precision(12);
for (int k = 0; k < 10; k++) cout << sqrt(values[k])/2/pi << endl;
"""


def least_seconds(solve, sizes):
    """Of the first size that has every frequency to 1e-5."""
    for size in sizes:
        took = []
        for _ in range(3):
            start = time.perf_counter()
            values = solve(size)
            took.append(time.perf_counter() - start)
        if np.abs(np.divide.outer(values, EXACT) - 1).min(0).max() < 1e-5:
            return min(took)
    return np.nan


def frequencies(*command):
    return [mode["frequency"] for mode in report(*command)["modes"]]


def directly(cells):
    return frequencies("eigen", write(DISK), "--count", 10, "--set", f"grid.cells={cells}")


def by_stepping(cells):
    report("run", write(DISK), "--set", f"grid.cells={cells}")
    return frequencies("modes", "case.h5", "--fmax", 1.7)


def by_elements(size):
    script = write(ELEMENTS % size, "disk.edp")
    return np.array(subprocess.check_output(["FreeFem++-nw", "-v", "0", "-ns", script]).split()[-10:], dtype=float)


def cost(cells):
    """A child's peak memory starts at its parent's, so a small process starts the program."""
    launcher = ("import resource, subprocess, sys; subprocess.check_output(sys.argv[1:]); "
                "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    start = time.perf_counter()
    memory = int(subprocess.check_output(
        [sys.executable, "-Sc", launcher, PROGRAM, "eigen", write(DISK), "--set", f"grid.cells={cells}"]))
    return np.array([time.perf_counter() - start, memory])


def main():
    cells = (32, 40, 48, 56, 64, 72, 80, 96, 112, 128, 160, 200)
    own = least_seconds(directly, cells)
    print(f"| A disk's ten lowest modes to 1e-5 | Seconds | Over `eigen` |\n|---|---|---|\n| `eigen` | {own:.2g} | |")
    meshes = [(wall, 4 * core, core) for core in (30, 45, 60, 80, 100, 130) for wall in (650, 800, 1100)]
    for name, seconds in [("`run` and `modes`", least_seconds(by_stepping, cells)),
                          ("FreeFEM, quadratic elements, meshing included", least_seconds(by_elements, meshes))]:
        print(f"| {name} | {seconds:.2g} | {seconds / own:.2g} |")
    print("\nTen times the nodes, from 320², take {:.3g} times as long, and {:.2g} times the memory.".format(
        *cost(1012) / cost(320)))
