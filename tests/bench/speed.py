"""The cost of a step. Contenders take turns, and each ratio is the median over the turns."""
import os
import time

import numpy as np

from contenders import Meep, ball, stencil_rate, timed, turns
from harness import MPI_BUILD


def line(measure, ratios, target, detail=""):
    print(f"| {measure} | {np.median(ratios):.3g}{detail} | {target} |", flush=True)


def million(rates):
    return f"{np.median(rates) / 1e6:.0f}"


def rate(scenario, steps, *settings, **options):
    return lambda: timed(scenario, f"parameters.steps={steps}", *settings, **options)["rate"]


def against_meep(nodes, steps, count, target):
    rival = Meep((2, 2), nodes / 2)
    got = turns(count, own=rate(ball(nodes), 2 * steps), meep=lambda: rival.rate(steps),
                stencil=lambda: stencil_rate(nodes, 4 * steps))
    line(f"Node updates a second over Meep's, disk in {nodes}²", got["own"] / got["meep"], target,
         f" ({million(got['own'])} and {million(got['meep'])} million)")
    line("The same over the explicit stencil's", got["own"] / got["stencil"], "≥ 0.4",
         f" ({million(got['stencil'])} million)")


def variants():
    disk = ball(1024)
    got = turns(5, plain=rate(disk, 400), fourth=rate(disk, 150, "scheme.order=4"),
                threads=rate(disk, 400, threads=2), large=rate(disk, 200, "parameters.cfl=100"),
                quiet=rate(disk, 200, "initial.u=exp(-1e4*(x*x + y*y))"),
                neumann=rate(ball(1024, wall="neumann"), 150),
                reference=rate(disk, 10, flags=["--kernel", "reference"]))
    for name, measure, target in [("fourth", "An order 4 step", "≤ 5"),
                                  ("neumann", "A step with a Neumann wall", "≤ 4"),
                                  ("large", "A step at CFL 100", "≤ 1.3"),
                                  ("quiet", "A step with a narrow pulse", "≤ 1.3"),
                                  ("reference", "A step of the reference kernel", "≥ 3")]:
        line(f"{measure}, in ordinary steps", got["plain"] / got[name], target)
    line("Two threads over one", got["threads"] / got["plain"], "≥ 1.6")
    got = turns(3, plain=rate(ball(4096), 40), fourth=rate(ball(4096), 20, "scheme.order=4"))
    line("An order 4 step at 4096², where neither order fits in the cache", got["plain"] / got["fourth"], "")


def set_up():
    angle = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    np.savetxt("outline.csv", np.c_[np.cos(angle), np.sin(angle)], delimiter=",")
    polygon = 'geometry=({ shape = "polygon"; file = "outline.csv"; })'
    for name, settings in [("disk", []), ("polygon of 100,000 vertices", [polygon])]:
        runs = [timed(ball(4096), "parameters.steps=20", *settings) for _ in range(3)]
        line(f"Set-up at 4096² in steps, {name}", [run["setup_seconds"] / run["step"] for run in runs], "≤ 100")
    line("Bytes a node inside, at 4096²", [run["bytes"] for run in runs], "≤ 40")


def snapshots():
    def snapshot():
        run = timed(ball(2048), "parameters.steps=20", "output.every=2*h")
        return (run["total_seconds"] - run["setup_seconds"] - run["step_seconds"]) / run["snapshots"]

    def raw():
        field, start = np.ones(2048**2), time.perf_counter()
        with open("raw", "wb") as file:
            for _ in range(21):
                file.write(field)
        took = time.perf_counter() - start
        os.remove("raw")
        return took / 21
    got = turns(5, snapshot=snapshot, raw=raw)
    line("A snapshot and its energy, over writing its bytes, 2048²", got["snapshot"] / got["raw"], "near 1")


def solid():
    rival, runs = Meep((2, 2, 2), 128), []

    def own():
        runs.append(timed(ball(256, 3), "parameters.steps=10"))
        return runs[-1]["rate"]
    got = turns(3, own=own, meep=lambda: rival.rate(4))
    line("Node updates a second over Meep's, ball in 256³", got["own"] / got["meep"], "≥ 1",
         f" ({million(got['own'])} and {million(got['meep'])} million)")
    line("Bytes a node inside that ball", runs[0]["bytes"], "≤ 64",
         f" ({runs[0]['peak_memory_bytes'] / 256**3:.0f} a node of the box)")


def ranks():
    if not (MPI_BUILD / "moltwave").exists():
        print("| MPI | not measured: scripts/test.sh makes the MPI build | |")
        return
    pairs = [[timed(ball(2048), "parameters.steps=100", ranks=count) for count in (1, 2)] for _ in range(5)]
    line("Two MPI ranks over one, 2048²", [two["rate"] / one["rate"] for one, two in pairs], "≥ 1.5")
    line("Memory of each over that of one", [two["bytes"] / one["bytes"] for one, two in pairs], "≤ 0.6")
    idle = [timed(ball(32), ranks=count)["peak_memory_bytes"] for count in (1, 2)]
    line("The same, less what the libraries take on any grid",
         [(two["peak_memory_bytes"] - idle[1]) / (one["peak_memory_bytes"] - idle[0]) for one, two in pairs], "")


def main():
    print("| Measure | Measured | Goal |\n|---|---|---|")
    against_meep(1024, 100, 7, "≥ 2")
    against_meep(4096, 10, 3, "≥ 1.5")
    variants()
    set_up()
    snapshots()
    solid()
    ranks()
