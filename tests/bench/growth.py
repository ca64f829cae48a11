"""Ten times the input should cost about ten times as much."""
import time

import h5py
import numpy as np

from harness import moltwave, report, run, write

SQUARE = "grid = { x = [0, 1]; y = [0, 1]; cells = %d; }; time = { end = 1e-3; }; output = { checkpoint_every = 0; };"


def least_seconds(*arguments):
    took = []
    for _ in range(3):
        start = time.perf_counter()
        moltwave(*arguments)
        took.append(time.perf_counter() - start)
    return min(took)


def places(count):
    return np.random.default_rng(1).uniform(0.02, 0.98, (count, 2)).round(6).tolist()


def circles(count):
    shapes = ",\n".join(f'{{ shape = "circle"; center = {at}; radius = 0.002; op = "cut"; }}' for at in places(count))
    return least_seconds("run", write(SQUARE % 500 + f"geometry = ( {shapes} );"))


def sources(count):
    listed = ",\n".join(f'{{ type = "point"; at = {at}; signal = "sin(50*(t - {k}e-4))*exp(-((t - 0.5)/0.2)^2)"; }}'
                        for k, at in enumerate(places(count)))
    return least_seconds("run", write(SQUARE % 100 + f"sources = ( {listed} );"), "--set", "time.end=1")


def snapshots(count):
    return least_seconds("run", write(SQUARE % 20), "--set", f"time={{ end = {count}; step = 1; }}",
                         "--set", "output.every=1")


def modes(count):
    run(f"grid = {{ x = [0, 1]; cells = 4; }}; time = {{ end = {count}; step = 1; }}; probes = ( {{ at = 0.5; }} );")
    with h5py.File("case.h5", "r+") as file:
        t = file["probes/time"][:]
        file["probes/u"][:, 0] = sum(np.cos(2 * np.pi * f * t) for f in np.random.default_rng(1).uniform(0, 0.1, 200))
    return least_seconds("modes", "case.h5")


def main():
    print("| Ten times the | Costs |\n|---|---|")
    for name, measure, count in [("small circles", circles, 1000), ("snapshots", snapshots, 2000),
                                 ("samples for `modes`", modes, 100_000), ("sources", sources, 1000)]:
        few, many = measure(count), measure(10 * count)
        print(f"| {name}, from {count:,} | {many / few:.3g} times ({few:.2g} s and {many:.2g} s) |", flush=True)
    peak = report("run", "case.cfg", "--set", "time.end=1")["peak_memory_bytes"]
    print(f"| Memory for 10,000 sources | {peak / 1e6:.0f} MB |")
