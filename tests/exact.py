"""Seeded scenarios with exact solutions: pulses, bursts and modes, in boxes, disks, guides and open space."""
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.special import jn_zeros, jnp_zeros, jv


@dataclass
class Case:
    """In units of a length and a speed. `field` takes a list of coordinates and a time."""
    name: str
    box: list
    end: float
    wavelength: float
    body: Callable  # of the length and the time unit
    field: Callable
    probe: list


def signal_of(chance, period):
    """A burst or a plain Gaussian: its formula for a time unit, itself, and its length."""
    width, carrier = (period * chance.uniform(0.6, 1.5), 1 / period) if chance.random() < 0.6 else (period / 3, 0)
    return (lambda T: f"cos(2*pi*{carrier / T}*(t - {4.5 * width * T}))*exp(-(t/{width * T} - 4.5)^2)",
            lambda t: np.cos(2 * np.pi * carrier * (t - 4.5 * width)) * np.exp(-(t / width - 4.5) ** 2), 9 * width)


def box_mode(chance):
    dimension, wall = chance.choice([1, 2, 2, 3]), chance.choice(["dirichlet", "neumann"])
    box = [chance.uniform(0.6, 1) for _ in range(dimension)]
    k = [np.pi * chance.randint(1, 3 if dimension == 3 else 7) / side for side in box]
    wave, omega = {"dirichlet": "sin", "neumann": "cos"}[wall], np.linalg.norm(k)
    return Case("mode", box, chance.uniform(2, 30 / dimension) * 2 * np.pi / omega, 2 * np.pi / omega,
                lambda L, T: f'boundary = {{ default = "{wall}"; }}; initial = {{ u = "' +
                "*".join(f"{wave}({q / L}*{x})" for q, x in zip(k, "xyz")) + '"; };',
                lambda at, t: np.prod([getattr(np, wave)(q * x) for q, x in zip(k, at)], axis=0) * np.cos(omega * t),
                [0.07 * side for side in box])


def disk_mode(chance):
    wall, m = chance.choice(["dirichlet", "neumann"]), chance.randint(0, 3)
    k = (jn_zeros if wall == "dirichlet" else jnp_zeros)(m, 2)[chance.randint(0, 1)] / 0.47
    cx, cy = chance.uniform(0.49, 0.51), chance.uniform(0.49, 0.51)

    def body(L, T):
        x, y = f"x - {cx * L}", f"y - {cy * L}"
        return f"""geometry = ( {{ shape = "circle"; center = [{cx * L}, {cy * L}]; radius = {0.47 * L};
            wall = "{wall}"; }} );
            initial = {{ u = "besselj({m}, {k / L}*hypot({x}, {y}))*cos({m}*atan2({y}, {x}))"; }};"""

    return Case(
        "disk", [1, 1],
        chance.uniform(2, 12) * 2 * np.pi / k, min(2 * np.pi / k, 0.5), body, lambda at, t: jv(
            m, k * np.hypot(at[0] - cx, at[1] - cy)) * np.cos(m * np.arctan2(at[1] - cy, at[0] - cx)) * np.cos(k * t),
        [0.5 + (0.2 if m else 0.03), 0.52])


def pulse(chance):
    dimension = chance.choice([1, 2, 2, 3])
    width = chance.uniform(*[(0.005, 0.05), (0.025, 0.06), (0.06, 0.08)][dimension - 1])
    centre = [chance.uniform(0.45, 0.55) for _ in range(dimension)]
    wall = chance.choice(["periodic", "neumann", "absorbing"])
    end = chance.uniform(0.25, 0.45) if wall == "absorbing" else chance.uniform(0.3, [5, 1.5, 0.6][dimension - 1])
    period = {"periodic": 1, "neumann": 2, "absorbing": 2}[wall]
    k = 2 * np.pi / period * np.arange(int(1.5 * period / width) + 1)
    rate = np.sqrt(sum(q**2 for q in np.meshgrid(*[k] * dimension, indexing="ij", sparse=True)))

    def field(at, t):
        """By the Fourier series of the box, or for open faces of one twice as large. `at` is a product of axes."""
        total = np.cos(rate * t)
        for x, c in zip(at, centre):
            x = np.unique(x)
            waves = np.cos(np.outer(k, x - c)) + (wall == "neumann") * np.cos(np.outer(k, x + c))
            total = np.tensordot(total, (2 - (k == 0))[:, None] * np.sqrt(np.pi) * width / period *
                                 np.exp(-(k * width / 2)**2)[:, None] * waves, (0, 0))
        return total.T
    return Case("pulse", [1] * dimension, end, 3 * width,
                lambda L, T: f'boundary = {{ default = "{wall}"; }}; initial = {{ u = "exp(-(' +
                " + ".join(f"({x} - {c * L})^2" for x, c in zip("xyz", centre)) + f')/{(width * L) ** 2})"; }};',
                field, [0.7, 0.56, 0.47][:dimension])


def guide(chance):
    """A guide's first mode, driven at one face, as near as 1.3 times its cut-off."""
    width, period = 0.12, 0.24 / chance.uniform(1.3, 1.9)
    spread = period * chance.uniform(3, 4)
    omega = 2 * np.pi / period + np.linspace(-9, 9, 601) / spread

    def field(at, t):
        beta = np.sqrt(omega**2 - (np.pi / width) ** 2 + 0j)
        spectrum = np.exp(-(
            (omega - 2 * np.pi / period) * spread / 2)**2) * spread / (2 * np.sqrt(np.pi)) * (omega[1] - omega[0])
        along = (np.exp(1j * np.outer(np.unique(at[0]), beta)) @ (spectrum * np.exp(-1j * omega *
                                                                                    (t - 4 * spread)))).real
        return np.outer(np.sin(np.pi * np.unique(at[1]) / width), along)
    return Case(
        "guide", [1, width], 4 * spread + chance.uniform(0.8, 1.6), period,
        lambda L, T: f"""boundary = {{ x_max = "absorbing"; x_min = {{ value =
                "sin(pi*y/{width * L})*cos(2*pi*(t - {4 * spread * T})/{period * T})*exp(-(t/{spread * T} - 4)^2)";
                }}; }};""",
        field, [0.6, 0.05])


def layers(chance):
    """A plane wave meets a jump in speed, between open faces."""
    period, c, jump = chance.uniform(0.03, 0.08), chance.choice([0.5, 0.7, 1.6]), chance.uniform(0.55, 0.65)
    text, s, length = signal_of(chance, period)
    echo = (c - 1) / (c + 1)
    return Case(
        "layers", [1], length / 2 + chance.uniform(0.68, 0.8), period * min(c, 1),
        lambda L, T: f"""medium = {{ speed = "x < {jump * L} ? {L / T} : {c * L / T}"; }};
                boundary = {{ default = "absorbing"; }}; sources = ( {{ type = "soft"; x = {0.05 * L};
                signal = "{text(T)}"; }} );""",
        lambda at, t: np.where(at[0] < jump,
                               s(t - abs(at[0] - 0.05)) + echo * s(t - 2 * jump + 0.05 + at[0]),
                               (1 + echo) * s(t - jump + 0.05 - (at[0] - jump) / c)), [0.7])


def burst(chance):
    """A point source in open space, in 3D."""
    period, at0 = chance.uniform(0.2, 0.3), [chance.uniform(0.1, 0.2) for _ in range(3)]
    text, s, length = signal_of(chance, period)

    def field(at, t):
        r = np.sqrt(sum((x - c) ** 2 for x, c in zip(at, at0)))
        return s(t - r) / (4 * np.pi * r)
    return Case(
        "burst", [0.9, 0.4, 0.4], max(length + 0.1, length / 2 + 0.7), period,
        lambda L, T: f"""boundary = {{ default = "absorbing"; }};
                sources = ( {{ type = "point"; at = {[x * L for x in at0]}; signal = "{L}*{text(T)}"; }} );""", field,
        [0.7, 0.27, 0.22])


KINDS = [box_mode, disk_mode, pulse, pulse, guide, layers, box_mode, pulse, disk_mode, burst]


class Trial:
    """A case in some units, with some resolution and scheme."""

    def __init__(self, chance, kind):
        case = self.case = kind(chance)
        self.length = 10.0 ** chance.randint(-6, 3)
        self.time = self.length / chance.choice([1, 343, 1500, 3e8])
        L, T, dimension = self.length, self.time, len(case.box)
        body = case.body(L, T)
        self.scenario = f"""grid = {{ {" ".join(f"{x} = [0.0, {side * L}];" for x, side in zip("xyz", case.box))} }};
            {"" if "medium" in body else f"medium = {{ speed = {float(L / T)}; }};"} {body}
            time = {{ end = {case.end * T}; }}; probes = ( {{ at = {[x * L for x in case.probe]}; }} );"""
        scheme, low, high = chance.choice([("method=local", 3, 14), ("method=local", 3, 14), ("order=4", 7, 45),
                                           ("order=2", 15, 200)])
        if dimension == 3 and scheme == "order=2":
            scheme, low, high = "method=local", 3, 14
        nodes = low * (min(high, [high, 120, 14][dimension - 1]) / low) ** chance.random()
        spacing = min(case.wavelength / nodes, min(case.box) / 4)
        self.settings = [f"scheme.{scheme}", f"grid.spacing={spacing * L}"
                         ] + [f"time.cfl={chance.choice([0.5, 1, 2])}"] * ("order" in scheme)

    def error_of(self, result):
        """As `error_estimate` defines it."""
        case, axes = self.case, [result[x] / self.length for x in "xyz"[:len(self.case.box)]]
        at, inside = np.meshgrid(*axes[::-1], indexing="ij")[::-1], result.mask == 1
        times = np.linspace(0, case.end, 9)
        far = inside & (np.abs(case.field(at, case.end)) < 1e3)
        norm = max(np.linalg.norm(np.clip(case.field(at, t)[far], -3, 3)) for t in times)
        field = np.linalg.norm((result.u[-1] - case.field(at, case.end))[far]) / norm
        every = max(1, len(result["probes/time"]) // 150)
        trace = np.array([
            np.ravel(case.field([np.array([x]) for x in case.probe], t / self.time))[0]
            for t in result["probes/time"][::every]
        ])
        return max(field, np.abs(result["probes/u"][::every, 0] - trace).max() / np.abs(trace).max())
