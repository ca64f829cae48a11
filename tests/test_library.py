"""The installed program and libmoltwave."""
import ctypes
import os
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.optimize import curve_fit

from harness import BUILD, ROOT, busy, moltwave, run, write

pytestmark = pytest.mark.long
ADDRESS = ctypes.c_void_p


class Field(ctypes.Structure):
    _fields_ = [("dimension", ctypes.c_int), ("count", ctypes.c_size_t * 3), ("stride", ctypes.c_size_t * 3),
                ("coordinates", ctypes.POINTER(ctypes.c_double) * 3), ("values", ctypes.POINTER(ctypes.c_double)),
                ("time", ctypes.c_double), ("dt", ctypes.c_double), ("step", ctypes.c_long), ("steps", ctypes.c_long)]


class Simulation:
    def __init__(self, text, loader="load_string"):
        self.library, self.handle = ctypes.CDLL(str(BUILD / ".libs/libmoltwave.so")), ADDRESS()
        self.library.moltwave_get_field.restype = ctypes.POINTER(Field)
        self.library.moltwave_error.restype = ctypes.c_char_p
        self.status = getattr(self.library, f"moltwave_{loader}")(text.encode(), ctypes.byref(self.handle))

    def __del__(self):
        self.library.moltwave_free(self.handle)

    def call(self, name, *arguments):
        plain = [ctypes.c_long(item) if isinstance(item, int) else item.ctypes for item in arguments]
        return getattr(self.library, f"moltwave_{name}")(self.handle, *plain)

    @property
    def field(self):
        return self.call("get_field").contents

    def values(self):
        field = self.field
        return np.lib.stride_tricks.as_strided(np.ctypeslib.as_array(field.values, (1,)), field.count[1::-1],
                                               [8 * stride for stride in field.stride[1::-1]])

    def sample(self, points):
        points = np.array(points, float)
        values, gradients = np.empty(len(points)), np.empty_like(points)
        assert self.call("sample", len(points), points, values, gradients) == 0
        return values, gradients


def test_two_simulations_in_turn_equal_the_run_command():
    texts = busy(2), busy(2) + 'boundary = { default = "absorbing"; }; scheme = { order = 4; };'
    simulations = Simulation(texts[0]), Simulation(write(texts[1], "other.cfg"), "load_file")
    for _ in range(simulations[0].field.steps):
        assert [each.call("step", 1) for each in simulations] == [0, 0]
    for text, each in zip(texts, simulations):
        np.testing.assert_array_equal(each.values(), np.nan_to_num(run(text).u[-1]))


def test_sources_take_over_from_the_scenario_in_mid_run():
    text = """grid = { x = [0, 1]; y = [0, 1]; cells = 30; }; boundary = { default = "outflow"; }; time = { end = 2; };
sources = ( { type = "point"; at = [0.41, 0.33]; signal = "sin(3*t)"; } );"""
    simulation = Simulation(text)
    assert simulation.call("step", 15) == 0
    np.testing.assert_array_equal(simulation.values(), run(text, "output.every=1").u[1])
    for _ in range(15):
        assert simulation.call("set_sources", 1, np.array([0.41, 0.33]), np.sin([3 * simulation.field.time])) == 0
        assert simulation.call("step", 1) == 0
    np.testing.assert_allclose(simulation.values(), run(text).u[-1], atol=1e-13)


def test_samples_and_gradients_are_exact_for_cubics():
    simulation = Simulation('grid = { x = [0, 1]; y = [0, 2]; cells = 20; }; time = { end = 1; };'
                            'initial = { u = "x^3*y - y^2"; };')
    x, y = np.random.default_rng(0).uniform(0, 1, (2, 1000))
    values, gradients = simulation.sample(np.c_[x, y])
    exact = np.c_[x**3 * y - y**2, 3 * x * x * y, x**3 - 2 * y]
    np.testing.assert_allclose(np.c_[values, gradients], exact, atol=1e-10)


def test_errors_are_returned_and_nothing_is_printed(capfd):
    broken = Simulation("grid = { x = [0, 1]; cels = 4; };\ntime = { end = 1; };")
    assert broken.status == 2 and b"scenario:1: unknown key" in broken.call("error") and broken.call("step", 1) == 1
    good = Simulation(busy(2))
    assert good.call("set_sources", 1, np.array([0.5, 0.1]), np.ones(1)) == 2 and b"outside" in good.call("error")
    assert good.call("step", 2) == 0 and good.field.step == 2
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("scheme, tolerance", [(2, 2e-3), (4, 1e-4)])
def test_doppler_shift_of_a_moving_source(scheme, tolerance):
    speed, omega = 0.3, 2 * np.pi
    simulation = Simulation(f"grid = {{ x = [-12, 12]; spacing = 0.01; }}; time = {{ end = 10; cfl = 1; }};"
                            f"scheme = {{ order = {scheme}; }};")
    for _ in range(simulation.field.steps):
        t = simulation.field.time
        assert simulation.call("set_sources", 1, np.array([speed * t]), np.array([np.sin(omega * t)])) == 0
        assert simulation.call("step", 1) == 0
    for side in (1, -1):  # u = (1 − cos ωτ)/2ω, where τ = (t ∓ x)/(1 ∓ v) is when the wave left
        x = side * np.linspace(4, 8, 400)
        fit, _ = curve_fit(lambda x, size, rate, phase: size * np.sin(rate * (10 - side * x) + phase), x,
                           simulation.sample(x[:, None])[1][:, 0], [-side / 2, omega / (1 - side * speed), 0])
        assert fit[1] == pytest.approx(omega / (1 - side * speed), rel=tolerance)
        assert abs(fit[0]) == pytest.approx(0.5 / (1 - side * speed), rel=0.01)


def test_the_installed_copy_stands_alone():
    prefix = os.path.abspath("prefix")
    subprocess.run(["make", "-s", "-C", BUILD, "install", f"DESTDIR={prefix}"], check=True, capture_output=True)
    home = prefix + "/usr/local"
    environment = dict(os.environ, PKG_CONFIG_PATH=f"{home}/lib/pkgconfig", PKG_CONFIG_SYSROOT_DIR=prefix,
                       LD_LIBRARY_PATH=f"{home}/lib", PATH=f"{home}/bin:{os.environ['PATH']}")

    def shell(command):
        return moltwave("-ec", command, program="sh", env=environment).stdout
    assert "complete" in shell("moltwave example bessel > b.cfg; moltwave-refine b.cfg --levels 2")
    manual = Path(home, "share/doc/moltwave")
    for page in manual.glob("**/*.md"):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
    assert {path.name for path in Path(home, "share/man/man1").iterdir()} == {
        f"{path.name}.1" for path in Path(home, "bin").iterdir()}
    exported = shell(f"nm -D --defined-only -j {home}/lib/libmoltwave.so").split()
    assert len(exported) == 9 and all(name.startswith("moltwave_") for name in exported)
    lines = shell(f"cc {home}/share/doc/moltwave/examples/particles.c $(pkg-config --cflags --libs moltwave) -lm;"
                  "./a.out").splitlines()
    first, last = (float(line.split()[-1]) for line in (lines[0], lines[-1]))
    assert first == pytest.approx(0.02) and 0.001 < abs(last - first) < 0.02


@pytest.mark.parametrize("check", ["threads", "locale", "subnormals", "state", "file"])
def test_the_library_is_a_good_guest(check):
    hdf5 = subprocess.check_output(["pkg-config", "--cflags", "--libs", "hdf5-serial"], text=True).split()
    subprocess.run(["cc", "-fopenmp", ROOT / "tests/host.c", f"-I{ROOT}/src/library", f"-L{BUILD}/.libs", "-lmoltwave",
                    *hdf5, "-o", "host"], check=True)
    environment = dict(os.environ, LD_LIBRARY_PATH=BUILD / ".libs", OMP_NUM_THREADS="2")
    if check == "locale":
        subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", "./de_DE.UTF-8"], check=True)
        environment.update(LOCPATH=os.getcwd(), LC_ALL="de_DE.UTF-8")
    with h5py.File("in.h5", "w") as file:
        file["c"] = 1 + np.eye(5)
    done = subprocess.run(["./host", check], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")
