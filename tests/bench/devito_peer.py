"""Devito's side of the benchmark. It runs in its own environment, and takes a JSON request on each line."""
import functools
import json
import sys

import numpy as np
from devito import Constant, Eq, Function, Grid, Operator, SparseTimeFunction, SubDimension, TimeFunction, configuration

configuration["log-level"] = "ERROR"


def wrap(u, ghosts):
    """Copies each axis's far nodes into the ghosts at its near end."""
    copies = []
    for axis, size in zip(u.grid.dimensions, u.grid.shape):
        period = size - 2 * ghosts
        for ghost, shift in ((SubDimension.left(f"{axis}l", axis, ghosts), period),
                             (SubDimension.right(f"{axis}r", axis, ghosts), -period)):
            def at(index):
                return u[(u.grid.stepping_dim + 1, *(index if other is axis else other for other in u.grid.dimensions))]
            copies.append(Eq(at(ghost), at(ghost + shift)))
    return copies


@functools.lru_cache(maxsize=2)
def build(shape, order, stencil, varying, damped, ghosts, points):
    """Order 4 is written by hand, with the cheap fourth-order Laplacian in its second stage."""
    grid = Grid(shape=shape, extent=[n - 1 for n in shape], dtype=np.float64)
    dt = Constant(name="step", dtype=np.float64)
    u = TimeFunction(name="u", grid=grid, time_order=2, space_order=stencil)
    parts = {"u": u, "step": dt}
    square = parts.setdefault("square", Function(name="square", grid=grid, space_order=0)) if varying else 1
    change, equations = dt**2 * square * u.laplace, []
    source = parts["source"] = SparseTimeFunction(name="source", grid=grid, npoint=1, nt=points, interpolation="sinc",
                                                  r=stencil // 2) if points else None
    if order == 4:
        first = TimeFunction(name="first", grid=grid, time_order=0, space_order=max(4, stencil * bool(points)))
        equations = [Eq(first, change)] + (source.inject(first, source) if points else [])
        change = first + dt**2 / 12 * square * first.laplacian(order=4)
    if damped:
        loss = parts["loss"] = Function(name="loss", grid=grid, space_order=0)
        equations.append(Eq(u.forward, (2 * u - (1 - loss) * u.backward + change) / (1 + loss)))
    else:
        equations.append(Eq(u.forward, 2 * u - u.backward + change))
    equations += source.inject(u.forward, source) if points and order == 2 else []
    return Operator(equations + (wrap(u, ghosts) if ghosts else []), subs=grid.spacing_map), parts


def seconds_of(summary):
    return sum(section.time for section in summary.values())


def best_blocks(operator):
    """In 3D, the fastest of the shapes of block that Devito's own tuner favours."""
    names = [parameter.name for parameter in operator.parameters if parameter.name.endswith("_blk0_size")]
    shapes = [{
        name: sizes[name[0] == "y"]
        for name in names
    } for sizes in ((8, 8), (16, 16), (32, 32), (64, 8), (8, 64))]
    return min(shapes, key=lambda shape: seconds_of(operator.apply(time_m=0, time_M=2, **shape))) if names else {}


def serve(dt, steps, order, stencil, ghosts=0, at=None):
    """Steps the arrays of in.npz, at a spacing of 1, and returns the seconds that Devito's own timers give its loop."""
    given = dict(np.load("in.npz"))
    operator, parts = build(given["now"].shape, order, stencil, "square" in given, "loss" in given, ghosts,
                            len(given.get("source", ())))
    parts["step"].data = dt
    for name in {"square", "loss", "source"} & set(given):
        parts[name].data[:] = given[name]
    if at:
        parts["source"].coordinates.data[:] = [at]
    if "blocks" not in parts:
        parts["blocks"] = best_blocks(operator)
    parts["u"].data[0], parts["u"].data[2] = given["now"], given["before"]
    summary = operator.apply(time_m=0, time_M=steps - 1, **parts["blocks"])
    np.save("out.npy", parts["u"].data[steps % 3])
    return seconds_of(summary)


for line in sys.stdin:
    print(serve(**json.loads(line)), flush=True)
