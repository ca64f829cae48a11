"""The time to an answer of given accuracy, beside Meep."""
import meep
import numpy as np
from scipy.special import j0

from contenders import Meep, frequency_error, traced
from harness import CONFIGS

END = 6
K = 5.520078110286311


def own_mode(cells, order, cfl, omega, domain, shape):
    times, values, run = traced(f"""grid = {{ cells = {cells}; {domain}; initial = {{ u = "{shape}"; }};
        time = {{ end = {END}; cfl = {cfl}; }}; scheme = {{ order = {order}; }};
        probes = ( {{ at = [0.06, 0.11]; }} );""")
    return frequency_error(times, values, omega), run["step_seconds"]


def own_disk(cells, order=4, cfl=1):
    return own_mode(cells, order, cfl, K, 'x = [-1.05, 1.05]; y = [-1.05, 1.05]; }; geometry = '
                    '( { shape = "circle"; center = [0, 0]; radius = 1; } )', f"besselj(0, {K}*hypot(x, y))")


def meep_mode(rival, shape, omega):
    times, values = rival.start_from(shape).trace([(0.06, 0.11)], END, 0.3 / omega)
    return frequency_error(times, values, omega), rival.seconds


def meep_disk(resolution):
    side = 2 + 4 / resolution
    return meep_mode(Meep((side, side), resolution, disk=True),
                     lambda x, y: j0(K * np.hypot(x, y)) * (np.hypot(x, y) < 1), K)


def search(measure, size, tolerance, order):
    """Refines until the error is within the tolerance, aiming at it by the method's order."""
    path = [measure(size)]
    while path[-1][0] > tolerance:
        size = 2 * int(np.ceil(size * min(2, 1.02 * (path[-1][0] / tolerance) ** (1 / order)) / 2))
        path.append(measure(size))
    return np.array(path)


def compare(measure, own, rival):
    print(f"| {measure} | {float(f'{rival / own:.2g}'):g} ({own:.2g} s and {rival:.2g} s) |", flush=True)


def disk():
    rival = search(meep_disk, 20, 1e-3, 1)
    compare("The disk's second radial frequency to 1e-3", search(own_disk, 20, 1e-3, 4)[-1, 1], rival[-1, 1])


def box(m, n):
    omega = np.pi * np.hypot(m, n)
    own = search(lambda cells: own_mode(cells, 4, 0.6, omega, "x = [-0.5, 0.5]; y = [-0.5, 0.5]; }",
                                        f"sin({m}*pi*(x + 0.5)) * sin({n}*pi*(y + 0.5))"), 10, 1e-4, 4)
    rival = search(lambda resolution: meep_mode(
        Meep((1, 1), resolution), lambda x, y: np.sin(m * np.pi * (x + 0.5)) * np.sin(n * np.pi * (y + 0.5)),
        omega), 10, 1e-4, 2)
    compare(f"The ({m}, {n}) mode of a square to 1e-4", own[-1, 1], rival[-1, 1])


def pulse(t):
    return np.sin(2 * np.pi * (t - 1.5)) * np.exp(-((t - 1.5) / 0.4) ** 2)


def spectrum(times, values):
    return abs(np.sum(values * np.exp(2j * np.pi * times)) * (times[1] - times[0]))


def own_slit(across, refinement=0):
    times, values, run = traced(CONFIGS / "slit.cfg", f"parameters.h=w/{across}", f"refinement={refinement}",
                                "output={}")
    return spectrum(times, values) / spectrum(times, pulse(times)), run["setup_seconds"] + run["step_seconds"]


def meep_slit(across):
    """The slit's edges lie on Meep's nodes, its best case, and the mirror plane halves its work."""
    def transmitted(geometry, resolution):
        rival = Meep((0.8, 0.2), resolution, geometry=geometry, k_point=meep.Vector3(),
                     symmetries=[meep.Mirror(meep.Y)], boundary_layers=[meep.PML(0.12, direction=meep.X)],
                     sources=[meep.Source(meep.CustomSource(pulse, end_time=3), meep.Ez, meep.Vector3(-0.25),
                                          size=meep.Vector3(0, 0.2))])
        return spectrum(*rival.trace([(0.25, 0)], 4, 0.02)), rival.seconds
    wall = [meep.Block(meep.Vector3(0.01 + 1e-6, meep.inf, meep.inf), material=meep.metal),
            meep.Block(meep.Vector3(meep.inf, 0.01 - 1e-6, meep.inf), material=meep.air)]
    value, seconds = transmitted(wall, 100 * across)
    return value / transmitted([], 200)[0], seconds


def slit():
    coarse, middle, fine = (own_slit(48, level)[0] for level in range(3))
    converged = fine + (fine - middle) ** 2 / (2 * middle - coarse - fine)
    own = min(seconds for value, seconds in map(own_slit, (16, 24, 32, 48, 64)) if abs(value / converged - 1) <= 0.02)
    rival = np.array([(abs(value / converged - 1), seconds) for value, seconds in map(meep_slit, (2, 4, 8))])
    order = np.log2(rival[-2, 0] / rival[-1, 0])
    finer = max(1, (rival[-1, 0] / 0.02) ** (1 / order))
    compare(f"Transmission through a slit of λ/100 to 2%, set-up included. Meep's time is extrapolated to "
            f"{8 * finer:.0f} cells across the slit, from errors of "
            f"{', '.join(f'{e:.1%}' for e in rival[:, 0])} at 2, 4 and 8",
            own, rival[-1, 1] * finer**3)


def main():
    print("| Answer | Meep's time over moltwave's |\n|---|---|")
    disk()
    box(2, 1)
    box(3, 2)
    slit()
