"""The time to carry a wave to 1% in L², beside Devito and Meep, each at the best settings found."""
import itertools
from math import comb

import matplotlib.pyplot as plt
import meep
import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.sparse import coo_matrix, csgraph
from scipy.sparse.linalg import lobpcg

from contenders import Meep, devito, devito_process, timed, turns
from harness import LOCAL, Result, report, rigid_ball, run, sets, write

TOLERANCE = 0.01


def symbol(stencil, turn):
    return sum(2 * (2 * np.sin(turn / 2)) ** (2 * n) / (n * n * comb(2 * n, n)) for n in range(1, stencil // 2 + 1))


def misfit(field, truth):
    return np.linalg.norm(field - truth) / np.linalg.norm(truth)


class Pulse:
    """exp(−r²/width²) in [−1, 1] on each axis, which does not reach the walls."""
    ghosts = 0

    def __init__(self, dimension, width, end=0.7):
        self.dimension, self.width, self.end = dimension, width, end
        self.scenario = f"""grid = {{ {" ".join(f"{x} = [-1, 1];" for x in "xyz"[:dimension])} }};
            time = {{ end = {end}; }};
            initial = {{ u = "exp(-({" + ".join(f"{x}^2" for x in "xyz"[:dimension])})/{width**2})"; }};"""

    def spectrum(self, cells):
        k = np.meshgrid(*[np.fft.fftfreq(cells, 1 / cells) * np.pi] * self.dimension, indexing="ij", sparse=True)
        factors = (np.sqrt(np.pi) * self.width * cells / 2 * np.exp(-(q * self.width / 2) ** 2 + 1j * q) for q in k)
        return k, np.prod(np.broadcast_arrays(*factors), axis=0)

    def exact(self, cells, t):
        k, amplitude = self.spectrum(cells)
        return np.pad(np.fft.ifftn(amplitude * np.cos(np.sqrt(sum(q * q for q in k)) * t)).real, (0, 1), "wrap")


class Noise(Pulse):
    """A band-limited random field that fills a periodic box, and crosses it twice."""
    ghosts = 10

    def __init__(self):
        self.dimension, self.end, chance = 2, 4, np.random.default_rng(3)
        self.waves = [(m, n, chance.normal(), chance.uniform(0, 6.28)) for m, n in chance.integers(-30, 31, (80, 2))
                      if m * m + n * n <= 900]
        terms = " + ".join(f"{a:.4f}*cos(pi*({m}*x + {n}*y) + {phase:.4f})" for m, n, a, phase in self.waves)
        self.scenario = f"""grid = {{ x = [-1, 1]; y = [-1, 1]; }}; boundary = {{ default = "periodic"; }};
            time = {{ end = 4; }}; initial = {{ u = "{terms.replace("+ -", "- ")}"; }};"""

    def spectrum(self, cells):
        m, n, a, _ = np.array(self.waves).T
        return [np.pi * m, np.pi * n], a

    def exact(self, cells, t):
        x, y = np.meshgrid(*[np.linspace(-1, 1, cells + 1)] * 2)
        return sum(a * np.cos(np.pi * (m * x + n * y) + phase) * np.cos(np.pi * np.hypot(m, n) * t)
                   for m, n, a, phase in self.waves)


def devito_cells(case, order, stencil, cfl, tolerance):
    """The fewest that its dispersion relation allows."""
    def error(cells):
        k, amplitude = case.spectrum(cells)
        steps = np.ceil(case.end * cells / 2 / cfl)
        first, second = ((case.end * cells / 2 / steps)**2 * sum(symbol(width, 2 * q / cells) for q in k)
                         for width in (stencil, 4))
        turn = 2 * np.arcsin(np.sqrt(np.clip(first * (1 - (order == 4) * second / 12), 0, 4)) / 2)
        return misfit(amplitude * np.cos(turn * steps), amplitude * np.cos(np.sqrt(sum(q * q for q in k)) * case.end))
    low, high = 30, [2000, 130][case.dimension - 2]
    while high - low > 1 + high // 50:
        middle = int(np.sqrt(low * high) + 0.5)
        low, high = (low, middle) if error(middle) <= tolerance else (middle, high)
    return high


def devito_contender(case, order, tolerance=TOLERANCE):
    """Of the two settings with the least work, the faster."""
    def runner(cells, stencil, cfl):
        steps = int(np.ceil(case.end * cells / 2 / cfl))
        inner = (slice(case.ghosts, case.ghosts + cells + 1),) * case.dimension
        now, before, truth = (case.exact(cells, t) for t in (0, case.end / steps, case.end))
        arrays = {
            name: np.pad(field[:-1, :-1], case.ghosts, "wrap") if case.ghosts else field
            for name, field in (("now", now), ("before", before))
        }

        def measure():
            field, seconds = devito(arrays, dt=case.end * cells / 2 / steps, steps=steps, order=order, stencil=stencil,
                                    ghosts=case.ghosts)
            return misfit(field[inner], truth), seconds
        return measure
    settings = [(devito_cells(case, order, stencil, cfl, tolerance), stencil, cfl)
                for stencil in (8, 12, 16) for cfl in ((0.04, 0.08, 0.14) if order == 2 else (0.35, 0.48, 0.6))]
    settings.sort(key=lambda s: s[0] ** (case.dimension + 1) / s[2] * (s[1] + 2 * order))
    return min((runner(*setting) for setting in settings[:2]), key=lambda measure: min(measure()[1] for _ in range(2)))


def chosen_settings(case, accuracy, *given):
    chosen = report("check", write(case.scenario), "--accuracy", accuracy, *sets(given))
    return [LOCAL, f"grid.cells={chosen['grid'][0] - 1}", f"time.step={chosen['dt']}",
            f"scheme.stencil={chosen['stencil']}", *[f"scheme.fit={chosen.get('fit')}"] * ("fit" in chosen)]


def own_contender(case, tolerance=TOLERANCE):
    """What `accuracy` chooses, asked for as little as still meets the tolerance."""
    def runner(accuracy):
        settings = chosen_settings(case, accuracy)

        def measure():
            seconds, result = timed(case.scenario, *settings)["step_seconds"], Result("case.h5")
            return misfit(result.u[-1], case.exact(len(result.x) - 1, case.end)), seconds
        return measure
    return next(measure for measure in map(runner, tolerance * 3.6 * 0.9 ** np.arange(30)) if measure()[0] <= tolerance)


def row(name, own, rival):
    got = turns(7, own=lambda: own()[1], rival=lambda: rival()[1])
    print(
        f"| {name} | {np.median(got['rival'] / got['own']):.3g} | "
        f"{np.median(got['own']):.2g} and {np.median(got['rival']):.2g} |",
        flush=True)


def layered():
    """A Ricker wavelet above a faster half space. A fine run of moltwave stands for the truth."""
    scenario = """grid = { x = [0, 1]; y = [0, 1]; cells = 800; }; medium = { speed = "y < 0.413 ? 1.5 : 1"; };
        boundary = { default = "absorbing"; }; time = { end = 0.65; }; scheme = { method = "local"; };
        sources = ( { type = "point"; at = [0.37, 0.61]; signal = "(1 - 2*(38*(t - 0.11))^2)*exp(-(38*(t - 0.11))^2)";
        } );"""
    fine = run(scenario)
    spline = RectBivariateSpline(fine.y, fine.x, fine.u[-1], kx=5, ky=5)

    def own(cells, layer, stencil, cfl):
        done = timed(scenario, f"grid.cells={cells}", f"scheme.stencil={stencil}", f"time.cfl={cfl}",
                     f'boundary.default={{ type = "absorbing"; thickness = {layer / cells}; }}')
        return misfit(Result("case.h5").u[-1], spline(*[np.linspace(0, 1, cells + 1)] * 2)), done["step_seconds"]

    def rival(cells, layer, stencil, cfl):
        layer, steps = int(layer * cells), int(np.ceil(0.65 * cells * 1.5 / cfl))
        at, dt = np.arange(-layer, cells + layer + 1) / cells, 0.65 * cells / steps
        depth, fast = np.maximum(0, np.abs(at - 0.5) - 0.5) * cells / layer, np.clip((0.413 - at) * cells + 0.5, 0, 1)
        square = np.tile(1 / (fast / 2.25 + 1 - fast), (len(at), 1)).T
        phase = (38 * ((np.arange(steps + 3)[:, None] + [-0.5, 0, 0.5]) * dt / cells - 0.11)) ** 2
        field, seconds = devito(
            {
                "now": 0 * square,
                "before": 0 * square,
                "square": square,
                "loss": 9 * dt / layer * np.add.outer(depth**2, depth**2),
                "source": dt**2 * ((1 - 2 * phase) * np.exp(-phase)).mean(1, keepdims=True)
            }, dt=dt, steps=steps, order=4, stencil=stencil, at=[layer + 0.61 * cells, layer + 0.37 * cells])
        return misfit(field[layer:-layer, layer:-layer], spline(*[np.linspace(0, 1, cells + 1)] * 2)), seconds

    def best(measure, layers):
        ladders = ([(cells, *rest) for cells in (112, 120, 128, 136, 150, 170, 200, 240)]
                   for rest in itertools.product(layers, (8, 12), (0.8, 1)))
        found = [next((s for s in ladder if measure(*s)[0] <= TOLERANCE), None) for ladder in ladders]
        setting = min(filter(None, found), key=lambda s: min(measure(*s)[1] for _ in range(3)))
        return lambda: measure(*setting)

    row("A point source in a layered medium with open faces, over order 4 with a damping layer", best(own, (4, 6, 8)),
        best(rival, (0.2, 0.3, 0.45)))


def staircase_error(cells, k=2.081575977818101):
    at = np.mgrid[(slice(-cells - 1, cells + 2),) * 3] / cells - np.reshape([0.013, -0.007, 0.004], (3, 1, 1, 1))
    inside = (at**2).sum(0) < 1
    number = np.cumsum(inside).reshape(inside.shape) - 1
    pairs = np.hstack([[number[both], np.roll(number, 1, a)[both]] for a in range(3)
                       for both in [inside & np.roll(inside, 1, a)]])
    links = coo_matrix((np.ones(pairs.shape[1]), pairs), (inside.sum(),) * 2)
    value = lobpcg(
        csgraph.laplacian(links + links.T).tocsr(), at[0][inside, None], Y=np.ones((inside.sum(), 1)), largest=False,
        tol=1e-4, maxiter=300)[0]
    return abs(np.sqrt(value[0]) * cells / k - 1)


def ball():
    """Two periods. The staircase's size is extrapolated from its first-order error, at Devito's rate on a plain box."""
    for cells in itertools.count(4):
        done = report("run", write(rigid_ball(cells)),
                      *sets(["time.end=6", "output={}", "probes=({ at = [0.5, 0.1, 0]; })"]))
        if abs(report("modes", "case.h5", "--fmax", 0.5)["modes"][0]["frequency"] * 2 * np.pi / 2.081575977818101 -
               1) < 1e-3:
            break
    needed = np.mean([n * staircase_error(n) for n in (16, 20, 24)]) / 1e-3
    field = np.ones([128] * 3)
    rate = field.size * 40 / devito({"now": field, "before": field}, dt=0.5, steps=40, order=2, stencil=2)[1]
    seconds = 4 / 3 * np.pi * needed**3 * 6 * needed / 0.57 / rate
    print(
        f"| A rigid ball's lowest resonance to 1e-3, over a staircase "
        f"with {needed:.0f} cells a radius (extrapolated) | "
        f"{seconds / done['step_seconds']:.2g} | {done['step_seconds']:.2g} and {seconds:.2g} |", flush=True)


def meep_pulse(case, cells):
    rival = Meep((2, 2), cells / 2).start_from(lambda x, y: np.exp(-(x * x + y * y) / case.width**2))
    steps = round(case.end / rival.simulation.fields.dt)
    seconds, dt = rival.step(steps), rival.simulation.fields.dt
    field = np.array([
        rival.simulation.get_field_point(meep.Ez, meep.Vector3(x, y)).real for x in np.linspace(-1, 1, 101)
        for y in np.linspace(-1, 1, 101)
    ])
    truth = (case.exact(400, (steps + 1) * dt) + case.exact(400, steps * dt)) / 2  # its start is half a step early
    return min(misfit(field, exact[::4, ::4].ravel()) for exact in (truth, case.exact(400, steps * dt))), seconds


def plot(case):
    def point(measure):
        return np.median([measure() for _ in range(5)], axis=0)
    tolerances = (0.1, 0.03, 0.01, 0.003)
    curves = {"Meep": [meep_pulse(case, cells) for cells in (400, 600, 800)],
              "Devito, order 2 in time": [point(devito_contender(case, 2, e)) for e in tolerances],
              "Devito, order 4 written by hand": [point(devito_contender(case, 4, e)) for e in tolerances],
              "moltwave, local": [point(own_contender(case, e)) for e in tolerances]}
    plt.figure(figsize=(6, 4))
    for label, points in curves.items():
        plt.loglog(*np.array(points).T[::-1], "o-", label=label)
    plt.gca().set(xlabel="seconds of stepping", ylabel="relative error in L²",
                  title="A 2D pulse that travels 35 widths")
    plt.grid(alpha=0.3)
    plt.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncol=2, frameon=False)
    plt.savefig("error-time.png", dpi=110, bbox_inches="tight")


def main():
    if not devito_process():
        return
    print("| To 1% | Devito's time over moltwave's | Seconds |\n|---|---|---|")
    for case in (Pulse(2, 0.02), Pulse(3, 0.05)):
        own = own_contender(case)
        for order in (2, 4):
            row(f"The {case.dimension}D pulse, over order {order}", own, devito_contender(case, order))
    row("A random field in a periodic box, over order 4", own_contender(Noise()), devito_contender(Noise(), 4))
    layered()
    ball()
    plot(Pulse(2, 0.02))
