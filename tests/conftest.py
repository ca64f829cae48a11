import collections

import pytest

pytest.register_assert_rewrite("harness")


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_addoption(parser):
    parser.addoption("--thin", type=int, default=1, help="of each test's cases, run only every Nth")


def pytest_collection_modifyitems(config, items):
    seen, kept = collections.Counter(), []
    for item in items:
        kept += [item] * (seen[item.function] % config.getoption("thin") == 0)
        seen[item.function] += 1
    items[:] = kept


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(kind, ())) for kind in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")
