"""How well the predicted and the measured error match the true one, over the scenarios of exact.py."""
import os
import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from exact import KINDS, Trial
from harness import Result, moltwave, run, sets, write
from travel import Pulse, chosen_settings, misfit


def measure(seed):
    os.makedirs(home := f"worker{os.getpid()}", exist_ok=True)
    chance = random.Random(seed)
    trial, accuracy = Trial(chance, KINDS[seed % len(KINDS)]), 10 ** chance.uniform(-4, -2)
    name = f"{home}/case.cfg"
    given = run(trial.scenario, *trial.settings, flags=["--verify"], name=name, out=f"{home}/given.h5")
    chosen = run(trial.scenario, f"accuracy={accuracy}", name=name, out=f"{home}/chosen.h5") if seed % 3 == 0 else None
    row = (trial.error_of(given), given.error_predicted, given.get("error_estimate", np.nan), "% wrong"
           in given.warnings, trial.error_of(chosen) / accuracy if chosen else np.nan)
    if os.environ.get("V"):
        print(seed, trial.case.name, len(trial.case.box), *trial.settings[::2], *(f"{x:.2g}" for x in row),
              file=sys.stderr, flush=True)
    return row


def whole_command(case, accuracy, *settings):
    start = time.perf_counter()
    moltwave("run", write(case.scenario), *["--accuracy", accuracy] * (not settings), *sets(settings), "--threads", 1)
    seconds, result = time.perf_counter() - start, Result("case.h5")
    return seconds if misfit(result.u[-1], case.exact(len(result.x) - 1, case.end)) <= accuracy else np.inf


def best_by_search(case, accuracy, stencil):
    """The loosest prediction whose settings truly meet the accuracy, by bisection."""
    low, high, best = accuracy, 8 * accuracy, np.inf
    for _ in range(4):
        middle = np.sqrt(low * high)
        seconds = whole_command(case, accuracy, *chosen_settings(case, middle, f"scheme.stencil={stencil}"))
        low, high, best = (middle, high, min(best, seconds)) if np.isfinite(seconds) else (low, middle, best)
    return best


def price_of_choosing(accuracy=1e-3):
    for case in (Pulse(2, 0.005), Pulse(3, 0.035)):
        best = min(best_by_search(case, accuracy, stencil) for stencil in (8, 12))
        seconds = min(whole_command(case, accuracy) for _ in range(2))
        print(f"| The whole command with `accuracy` over the best settings found, {case.dimension}D pulse | "
              f"{seconds / best:.2g} ({seconds:.2g} s and {best:.2g} s) |", flush=True)


def main(count=300):
    with ProcessPoolExecutor() as pool:
        true, predicted, estimate, warned, chosen = np.array(list(pool.map(measure, range(count)))).T
    ratio, chosen = (estimate / true)[(true < 0.2) & (true > 1e-9)], chosen[~np.isnan(chosen)]
    near = np.sum((ratio >= 0.5) & (ratio <= 3))
    print(f"""| Over {count} scenarios | |\n|---|---|
| Runs more than 10% wrong with no warning | {np.sum((true > 0.1) & (warned == 0))} of {np.sum(true > 0.1)} |
| Warnings on runs within 1% | {np.sum((true < 0.01) & (warned == 1))} of {np.sum(true < 0.01)} |
| `error_predicted` over the true error, median | {np.median(predicted / true):.2f} |
| `error_estimate` within 0.5 to 3 times a true error under 20% | {near} of {len(ratio)} |
| Within an `accuracy` of 1e-2 to 1e-4 | {np.sum(chosen <= 1)} of {len(chosen)} |
| The largest error over its `accuracy` | {chosen.max():.2f} |""")
    price_of_choosing()
