"""Every kernel gives the reference's answer, and every thread count the same bits."""
import functools

import numpy as np
import pytest

from harness import DIRICHLET_DISK, FEW, VARIED, busy, moltwave, run, varied, write


@functools.cache
def vector_kernels():
    listed = moltwave("check", write(DIRICHLET_DISK), "--kernel", "?", status=2).stderr
    return [name for name in ("avx512", "avx2", "portable") if name in listed]


@pytest.mark.parametrize("case", varied("serial published"))
def test_kernels_agree_to_rounding(case):
    plain = run(*VARIED[case], flags=["--kernel", "reference"])
    assert "portable" in vector_kernels()
    for kernel in vector_kernels():
        fast = run(*VARIED[case], flags=["--kernel", kernel])
        assert fast.kernel in (kernel, "cholmod")
        np.testing.assert_allclose(fast.u, plain.u, rtol=0, atol=1e-12 * np.nanmax(np.abs(plain.u)))


@pytest.mark.long
@pytest.mark.parametrize("case", varied(alike=(
    "1D, order 4", "averaged", "dissipation", "outflow", "order 4", "3D, few sources", "local, order 2",
    "local, 3D, absorbing", "serial unsplit, order 4")))
def test_threads_change_no_bit(case):
    refine = 1 if "3D" in case else 2
    one, other = (run(*VARIED[case], "time.end=0.1", refine=refine, flags=["--threads", n]) for n in (1, 3))
    for name in ("u", "energy", "probes/u", "transform/real"):
        np.testing.assert_array_equal(other[name], one[name])


@pytest.mark.parametrize("dimension", [2, 3])
def test_commuting_sweeps_give_the_corrected_splitting(dimension):
    case = busy(dimension), "geometry=()", "scheme.splitting=corrected", 'boundary={ x_min = "absorbing"; }', FEW
    np.testing.assert_allclose(run(*case).u, run(*case, "medium.speed=1 + 1e-300*x").u, rtol=0, atol=1e-11)


def test_the_best_kernel_is_the_default():
    assert run(DIRICHLET_DISK).kernel == vector_kernels()[0]
