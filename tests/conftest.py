import itertools
import random

import pytest

pytest.register_assert_rewrite("harness")


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run every combination of a `covering` test's parameters")
    parser.addoption("--thin", type=int, default=1, help="of each test's cases, run only every Nth")


def covering(cases):
    """A few of the cases, among which each value of each parameter occurs."""
    cases, seen, kept = random.Random(0).sample(cases, len(cases)), set(), []
    while True:
        best = max(cases, key=lambda case: len(case.callspec.indices.items() - seen))
        if seen >= best.callspec.indices.items():
            return kept
        kept.append(best)
        seen |= best.callspec.indices.items()


def pytest_collection_modifyitems(config, items):
    kept = []
    for _, cases in itertools.groupby(items, lambda item: item.function):
        cases = list(cases)
        if cases[0].get_closest_marker("covering") and not config.getoption("all"):
            cases = covering(cases)
        kept += cases[::config.getoption("thin")]
    items[:] = kept


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(kind, ())) for kind in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")
