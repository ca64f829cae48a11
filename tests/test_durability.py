"""Nothing is lost: kills, signals, resuming, and disks that fail."""
import os
import random
import resource
import signal
import subprocess
import time
from contextlib import contextmanager

import h5py
import numpy as np
import pytest

from harness import PROGRAM, VARIED, Result, busy, moltwave, refusal, report, run, sets, varied, write

KEPT = ("u", "t", "energy", "probes/u", "probes/time", "transform/real", "transform/imag")
STEP = "time.step=0.05"
CHATTY = (STEP, "time.end=40", "output.every=0.1", 'sources[2].value=cos(2*x)*sin(t)', "output.checkpoint_every=0.02")


def assert_identical(result, expected):
    assert result.status == "complete"
    for name in KEPT:
        np.testing.assert_array_equal(result[name], expected[name], name)


def assert_begins(expected):
    """The result, as far as it says that it is complete, is the start of the expected one."""
    with h5py.File("case.h5") as file:
        count, samples = file.attrs["snapshots_complete"], file.attrs["samples_complete"]
        np.testing.assert_array_equal(file["u"][:count], expected.u[:count])
        np.testing.assert_array_equal(file["probes/u"][:samples], expected["probes/u"][:samples])
        assert file["probes/time"][samples - 1] >= file["t"][count - 1]
    assert report("info", "case.h5")["snapshots"] == count
    assert len(report("probes", "case.h5")["rows"]) == samples
    return count


@contextmanager
def running(*settings, flags=()):
    """A run that has put its result in place."""
    def identity():
        return os.path.exists("case.h5") and os.stat("case.h5").st_ino
    before = identity()
    with subprocess.Popen([PROGRAM, "run", write(busy(2)), "--quiet", *sets(settings), *flags],
                          stderr=subprocess.PIPE, text=True) as process:
        while identity() in (before, False) and process.poll() is None:
            time.sleep(0.001)
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("case", varied(alike=(
    "few sources", "order 4", "speed", "graded", "3D, few sources", "3D, order 4", "local", "local, 3D")))
def test_extending_a_run_equals_an_unbroken_one(case):
    settings = *VARIED[case], STEP, "output.every=0.25"
    expected = run(*settings, out="whole.h5")
    run(*settings, "time.end=0.25")
    run(*settings, "time.end=1", flags=["--resume"])
    assert_identical(run(*settings, flags=["--resume", "--threads", 2]), expected)


def test_extending_keeps_the_step():
    first = run(busy(2))
    longer = run(busy(2), "time.end=2", flags=["--resume"])
    assert longer.dt == first.dt and 2 <= longer.t[-1] < 2 + first.dt
    np.testing.assert_allclose(run(longer.effective_scenario, out="again.h5").u[-1], longer.u[-1], atol=1e-10)


@pytest.mark.long
def test_kill_9_at_any_moment():
    chance, expected = random.Random(0), run(busy(2), *CHATTY, out="whole.h5")
    for _ in range(8):
        with running(*CHATTY, flags=["--resume"]):
            time.sleep(chance.uniform(0, 0.05))
        assert assert_begins(expected) >= 1
    assert_identical(run(busy(2), *CHATTY, flags=["--resume"]), expected)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_checkpoint_and_exit(number):
    with running(STEP, "time.end=1e6", "output.every=10") as process:
        time.sleep(0.1)
        process.send_signal(number)
        assert process.wait() == 128 + number and "--resume" in process.stderr.read()
    stopped = Result("case.h5")
    assert stopped.status == "interrupted" and Result("case.ckpt").checkpoint_version == 2
    rest = STEP, f"time.end={np.ceil(stopped['probes/time'][-1]) + 3}", "output.every=10"
    resumed, unbroken = run(busy(2), *rest, flags=["--resume"]), run(busy(2), *rest, out="whole.h5")
    assert_identical(resumed, unbroken)


@pytest.mark.parametrize("setting, key", [
    ("geometry[1].radius=0.2", "geometry[1].radius"), ("medium.speed=2", "medium.speed"), ("time.cfl=3", "time.cfl"),
    ("parameters.r2=x*x", "parameters.r2"), ("scheme.order=4", "scheme.order"), ("grid.cells=40", "grid.cells"),
    ("boundary.x_min=neumann", "boundary.x_min"), ("time.end=0.5", "time.end")])
def test_resuming_refuses_changed_physics(setting, key):
    first = run(busy(2))
    assert key in moltwave("run", "case.cfg", "--resume", "--set", setting, status=2).stderr
    assert_identical(Result("case.h5"), first)


def test_resuming_refuses_a_changed_input_file_and_a_damaged_checkpoint():
    sampled = 'sources[0].signal={ file = "in.csv"; }'
    write("0,0\n1,1\n", "in.csv")
    run(busy(2), sampled)
    write("0,0\n1,2\n", "in.csv")
    assert "sources[0].signal" in moltwave("run", "case.cfg", "--resume", "--set", sampled, status=2).stderr
    os.truncate("case.ckpt", 3000)
    assert "'case.ckpt' is truncated" in moltwave("run", "case.cfg", "--resume", status=2).stderr


@pytest.mark.long
def test_a_file_size_limit():
    expected = run(busy(2), *CHATTY, out="whole.h5")
    done = moltwave("run", "case.cfg", *sets(CHATTY), status=1,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2 << 20, 2 << 20)))
    assert "file size limit" in done.stderr and assert_begins(expected) > 50
    assert_identical(run(busy(2), *CHATTY, flags=["--resume"]), expected)


@pytest.mark.long
@pytest.mark.parametrize("room", [400_000, 1_333_333])
def test_a_disk_that_fills_without_notice(room):
    expected = run(busy(2), *CHATTY, out="whole.h5")
    subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", f"-DROOM={room}", "-o", "full.so",
                    os.path.join(os.path.dirname(__file__), "full_disk.c")], check=True)
    done = moltwave("run", "case.cfg", *sets(CHATTY), status=1, env=dict(os.environ, LD_PRELOAD="./full.so"))
    assert "No space left" in done.stderr and assert_begins(expected) > 5
    assert_identical(run(busy(2), *CHATTY, flags=["--resume"]), expected)


@pytest.mark.parametrize("path", ["absent/out.h5", "folder", "case.cfg/out.h5"])
def test_an_unwritable_path(path):
    os.mkdir("folder")
    assert f"cannot write '{path}'" in moltwave("run", write(busy(1)), "-o", path, status=1).stderr


@pytest.mark.parametrize("flags", [[], ["--resume"]])
def test_a_reader_holds_the_result_open(flags):
    first = run(busy(2), STEP)
    with h5py.File("case.h5") as held:
        moltwave("run", "case.cfg", "--set", STEP, "--set", "time.end=1.5", *flags)
        np.testing.assert_array_equal(held["u"], first.u)
    np.testing.assert_array_equal(Result("case.h5").u[:5], first.u)


def test_two_runs_aimed_at_one_file():
    with running("time.end=1e6", "output.every=1e3") as process:
        assert "another run is writing" in moltwave("run", "case.cfg", status=1).stderr
        process.terminate()
        assert process.wait() == 128 + signal.SIGTERM and Result("case.h5").status == "interrupted"


def test_a_signal_that_turns_nan_stops_the_run_and_keeps_the_rest():
    done = moltwave("run", write(busy(2)), "--set", "sources[0].signal=sqrt(0.7 - t)", status=1)
    assert "sources[0].signal gives NaN at t = 0.7" in done.stderr
    assert (Result("case.h5").status, Result("case.h5").snapshots_complete) == ("failed", 3)
    assert "gives NaN" in refusal(busy(2), "sources[0].signal=sqrt(t - 1)")
