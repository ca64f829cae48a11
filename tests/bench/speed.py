"""The cost of a step of the centered scheme. Contenders take turns, and each ratio is the median over the turns."""
import numpy as np

from contenders import Meep, ball, stencil_rate, timed, turns
from harness import MPI_BUILD


def line(measure, ratios, detail=""):
    print(f"| {measure} | {np.median(ratios):.3g}{detail} |", flush=True)


def million(rates):
    return f"{np.median(rates) / 1e6:.0f}"


def rate(scenario, steps, *settings, **options):
    return lambda: timed(scenario, f"parameters.steps={steps}", *settings, **options)["rate"]


def against_meep():
    rival = Meep((2, 2), 512)
    ellipse = 'geometry=({ shape = "ellipse"; center = [0, 0]; radii = [1, 0.8]; angle = 0.3; })'
    got = turns(7, own=rate(ball(1024), 200, ellipse), meep=lambda: rival.rate(100),
                stencil=lambda: stencil_rate(1024, 400))
    line("Node steps a second over Meep's, ellipse in 1024²", got["own"] / got["meep"],
         f" ({million(got['own'])} and {million(got['meep'])} million)")
    line("The same over a plain explicit stencil's", got["own"] / got["stencil"])


def variants():
    disk = ball(1024)
    got = turns(5, plain=rate(disk, 400), fourth=rate(disk, 100, "scheme.order=4"),
                threads=rate(disk, 400, threads=2), large=rate(disk, 200, "parameters.cfl=100"),
                neumann=rate(ball(1024, wall="neumann"), 100), box=rate(disk, 200, "geometry=()"),
                varying=rate(disk, 100, "geometry=()", "medium.speed=1 + 0.1*x*y"),
                layers=rate(disk, 100, "geometry=()", "boundary.default=absorbing"))
    for name, measure, base in [("fourth", "Order 4", "plain"), ("neumann", "A Neumann wall", "plain"),
                                ("large", "CFL 100", "plain"), ("threads", "Two threads", "plain"),
                                ("varying", "A varying speed", "box"), ("layers", "Absorbing faces", "box")]:
        line(f"{measure}, over the {'disk' if base == 'plain' else 'plain box'} at order 2", got[name] / got[base])


def set_up():
    angle = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    np.savetxt("outline.csv", np.c_[np.cos(angle), np.sin(angle)], delimiter=",")
    run = timed(ball(4096), "parameters.steps=20", 'geometry=({ shape = "polygon"; file = "outline.csv"; })')
    line("Set-up of a polygon of 100,000 vertices in 4096², in steps", run["setup_seconds"] / run["step"])
    line("Bytes a node inside it", run["bytes"])


def solid():
    rival = Meep((2, 2, 2), 128)
    got = turns(3, own=rate(ball(256, 3), 10), meep=lambda: rival.rate(4))
    line("Node steps a second over Meep's, ball in 256³", got["own"] / got["meep"],
         f" ({million(got['own'])} and {million(got['meep'])} million)")


def main():
    print("| The centered scheme | |\n|---|---|")
    against_meep()
    variants()
    set_up()
    solid()
    if (MPI_BUILD / "moltwave").exists():
        got = turns(9, one=rate(ball(2048), 100, ranks=1), two=rate(ball(2048), 100, ranks=2))
        line("Two MPI ranks over one, 2048²", got["two"] / got["one"])
