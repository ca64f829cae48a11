import itertools
import random

import pytest

pytest.register_assert_rewrite("harness")


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the cases that repeat what others check")
    parser.addoption("--thin", type=int, default=1, help="of each test's cases, run only every Nth")


def covering(cases):
    """A few of the cases, among which each value of each parameter occurs."""
    def unseen(case):
        return {repr(pair) for pair in case.callspec.params.items()} - seen
    cases, seen, kept = random.Random(0).sample(cases, len(cases)), set(), []
    while unseen(best := max(cases, key=lambda case: len(unseen(case)))):
        kept.append(best)
        seen |= unseen(best)
    return kept


def pytest_collection_modifyitems(config, items):
    kept, everything = [], config.getoption("all")
    for _, cases in itertools.groupby(items, lambda item: item.function):
        cases = [case for case in cases if everything or not case.get_closest_marker("extra")]
        if cases and cases[0].get_closest_marker("covering") and not everything:
            cases = covering(cases)
        kept += cases[::config.getoption("thin")]
    items[:] = kept


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(kind, ())) for kind in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")
