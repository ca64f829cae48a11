"""What the unsplit solve costs and buys, and how quiet the absorbing layer is."""
import meep
import numpy as np

from contenders import Meep, ball, timed, traced
from harness import CORNER_PULSE, SLIT, echo, layer_error, report, write


def unsplit_costs():
    print("| Disk in | Set-up, s | Step, ms | In split steps | Bytes a node | `check` estimates |")
    print("|---" * 6 + "|")
    for nodes in (256, 1024):
        run = timed(ball(nodes), "scheme.splitting=none", f"parameters.steps={10 * 2048 // nodes}")
        split = timed(ball(nodes), f"parameters.steps={50 * 2048 // nodes}")
        estimate = report("check", write(ball(nodes)), "--set", "scheme.splitting=none")["memory_bytes"]
        print(f"| {nodes}² | {run['setup_seconds']:.2g} | {run['step'] * 1e3:.3g} | {run['step'] / split['step']:.0f} "
              f"| {run['bytes']:.0f} | {estimate / run['active_nodes']:.0f} |", flush=True)


def break_even():
    """Errors in time alone: each run is against the unsplit solve at a small step on the same grid."""
    times, truth, _ = traced(SLIT, "time.cfl=1", "scheme.splitting=none")

    def measure(cfl, splitting):
        at, values, run = traced(SLIT, f"time.cfl={cfl}", f"scheme.splitting={splitting}")
        error = np.abs(values - np.interp(at, times, truth)).max() / np.abs(truth).max()
        return error, run["setup_seconds"] + run["step_seconds"]
    print("\n| Behind the slit | CFL | Error | Seconds |\n|---|---|---|---|")
    for splitting, numbers in (("plain", (0.125, 0.25, 0.5, 1, 2)), ("none", (5, 10, 20, 40))):
        for cfl in numbers:
            print("| `{}` | {} | {:.1e} | {:.2g} |".format(splitting, cfl, *measure(cfl, splitting)), flush=True)


def meep_layer_error(thickness):
    points = [(x, y) for x in (-1, -0.7, 0, 1) for y in (-1, -0.7, 0, 1)]

    def signal(t):
        return np.sin(2 * np.pi * (t - 2)) * np.exp(-((t - 2) / 0.6) ** 2)
    small, large = (Meep((side, side), 20, boundary_layers=layers, sources=[
        meep.Source(meep.CustomSource(signal), meep.Ez, meep.Vector3(-0.7, -0.7))]).trace(points, 9, 0.1)[1]
        for side, layers in ((2 + 2 * thickness, [meep.PML(thickness)]), (14, [])))
    return np.abs(small - large).max() / np.abs(large[:, :4]).max()


def main():
    unsplit_costs()
    break_even()
    print("\n| Echo over the peak | 12 cells | 20 | 40 |\n|---|---|---|---|")
    layers = [f'boundary.default={{ type = "absorbing"; thickness = {cells / 20}; }}' for cells in (12, 20, 40)]
    for name, echoes in [("The local method", [echo(CORNER_PULSE, "time.cfl=0.5", layer) for layer in layers]),
                         ("The centered scheme", [layer_error(CORNER_PULSE, layer) for layer in layers]),
                         ("Meep's PML", map(meep_layer_error, (0.6, 1, 2)))]:
        print(f"| {name} |", *(f"{value:.0e} |" for value in echoes), flush=True)
