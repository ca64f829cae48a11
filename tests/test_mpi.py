"""Ranks give the serial answer, and fail together."""
import os

import h5py
import numpy as np
import pytest

from harness import CONFIGS, VARIED, Result, busy, extra, moltwave, on_ranks, report, run, sets, varied, write

pytestmark = pytest.mark.long


def assert_agree(result, serial):
    assert result.keys() == serial.keys() and result.active_nodes == serial.active_nodes
    for name in {"u", "mask", "t", "energy", "probes/u", "transform/real", "monitors/0/flux"} & set(serial):
        np.testing.assert_allclose(result[name], serial[name], rtol=0, atol=1e-11 * np.nanmax(np.abs(serial[name])),
                                   err_msg=name)


@pytest.mark.parametrize("cfl", [extra(2), 50])
def test_one_rank_and_four_agree(cfl):
    case = busy(2), f"time.cfl={cfl}", "time.end=10", "output.every=5"
    serial = run(*case)
    for ranks in (1, 4):
        assert_agree(run(*case, **on_ranks(ranks)), serial)


@pytest.mark.parametrize("case", varied(("1D", "serial", "local, 1D"), alike=(
    "outflow", "averaged", "dissipation", "order 4", "graded", "3D, few sources", "3D, order 4", "loss",
    "local, order 2", "local, 3D, absorbing")))
def test_every_feature_crosses_slabs_and_resumes_on_other_ranks(case):
    settings = *VARIED[case], "time.step=0.05"
    run(*settings, "time.end=0.6", **on_ranks(3))
    assert_agree(run(*settings, flags=["--resume"], **on_ranks(2)), run(*settings, out="serial.h5"))


@pytest.mark.parametrize("settings, status, cause", [
    ([*VARIED["serial ghosts"][1:], "scheme.method=centered"], 2, "an embedded Neumann wall does not work with MPI"),
    (["scheme.splitting=none"], 2, "the unsplit solve"),
    (["scheme.quadrature=published"], 2, '"published" does not work with MPI'),
    (["time.clf=1"], 2, "unknown key"),
    (["initial.u=sqrt(0.9 - y)"], 2, "gives NaN"),
    (["probes[0].at=[0.5, 0.1]"], 2, "outside the domain"),
    (["boundary.y_max.value=sqrt(0.5 - t)"], 1, "gives NaN"),
    (["output.file=absent/out.h5"], 1, "cannot write")])
def test_an_error_on_any_rank_ends_all_with_one_message(settings, status, cause):
    assert moltwave("run", write(busy(2)), *sets(settings), status=status, **on_ranks(3)).stderr.count(cause) == 1


def test_ranks_hold_only_their_share_of_a_dataset():
    with h5py.File("in.h5", "w") as file:
        file["c"] = 1 + np.add.outer(np.linspace(0, 1, 4000), np.linspace(0, 1, 4000) ** 2)
    case = "run", write(busy(2)), "--set", 'medium.speed={ file = "in.h5"; dataset = "c"; }', "--refine", 2, \
        "--set", "sources=()", "--set", "time.end=0.1"
    serial, shared = report(*case, "--threads", 2), report(*case, "-o", "shared.h5", **on_ranks(4))
    assert shared["peak_memory_bytes"] < serial["peak_memory_bytes"] - 0.5 * 8 * 4000**2
    assert_agree(Result("shared.h5"), Result("case.h5"))


def test_a_serial_build_under_mpirun_says_so():
    done = moltwave("run", write(busy(2)), status=2, launcher=on_ranks(2)["launcher"])
    assert "built without MPI" in done.stderr and not os.path.exists("case.h5")


@pytest.mark.parametrize("other, cause", [(["--set", "initial.u=x"], "different scenarios"),
                                          (["--set", "time.end=2"], "different scenarios"),
                                          (["-o", "other.h5"], "different commands")])
def test_ranks_that_were_given_different_runs_are_refused(other, cause):
    ranks = on_ranks(1)
    done = moltwave("run", write(busy(2)), ":", "-n", 1, ranks["program"], "run", "case.cfg", *other, status=2, **ranks)
    assert done.stderr.count(cause) == 1 and not os.path.exists("case.h5")


def test_ranks_share_out_the_ports_and_agree_on_the_other_field():
    band = [
        "sparams", CONFIGS / "filter.cfg", "--fmin", 9e9, "--fmax", 11e9, "--count", 3, "--set", "grid.spacing=1", "-o"
    ]
    moltwave(*band, "one.s2p")
    moltwave(*band, "three.s2p", **on_ranks(3))
    np.testing.assert_allclose(*(np.loadtxt(name, skiprows=5) for name in ("one.s2p", "three.s2p")), atol=1e-9)
    settings = "field=Hz", "initial.ut=0", "sources=()", "output.components=true", "scheme.method=local"
    np.testing.assert_allclose(run(busy(2), *settings, **on_ranks(2)).Ex, run(busy(2), *settings).Ex, atol=1e-11)
