"""What the unsplit solve costs and buys, and how quiet the absorbing layer is."""
import meep
import numpy as np

from contenders import Meep, ball, timed, traced
from harness import CORNER_PULSE, SLIT, layer_error, report, write


def unsplit_costs():
    print("| Disk in | Set-up, s | Step, ms | In split steps | Bytes a node | `check` estimates |")
    print("|---" * 6 + "|")
    for nodes in (256, 512, 1024, 2048):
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


def meep_layer_error():
    points = [(x, y) for x in (-1, -0.7, 0, 1) for y in (-1, -0.7, 0, 1)]

    def signal(t):
        return np.sin(2 * np.pi * (t - 2)) * np.exp(-((t - 2) / 0.6) ** 2)
    small, large = (Meep((side, side), 20, boundary_layers=layers, sources=[
        meep.Source(meep.CustomSource(signal), meep.Ez, meep.Vector3(-0.7, -0.7))]).trace(points, 9, 0.1)[1]
        for side, layers in ((6, [meep.PML(2)]), (14, [])))
    return np.abs(small - large).max() / np.abs(large[:, :4]).max()


def main():
    unsplit_costs()
    break_even()
    print("\n| Layer of two wavelengths, 20 nodes each | Error over the peak at the boundary |\n|---|---|")
    for order in (2, 4):
        print(f"| moltwave, order {order} | {layer_error(CORNER_PULSE, f'scheme.order={order}'):.0e} |")
    print(f"| Meep's PML | {meep_layer_error():.0e} |")
