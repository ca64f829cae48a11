"""The result file, and the commands that read it."""
import csv
import io
import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
import xarray
from scipy.special import jn_zeros

from harness import GRADED, busy, moltwave, report, run, Result

RAMP = """grid = { x = [0, 3]; y = [0, 1]; cells = [12, 5]; }; boundary = { default = "neumann"; };
geometry = ( { shape = "rectangle"; min = [-1, -1]; max = [2.6, 2]; } );
initial = { u = "x + 10*y"; }; exact = "0"; time = { end = 1; step = 0.1; }; output = { times = [0.52]; };
probes = ( { name = "a"; at = [1.1, 0.3]; }, { name = "b"; at = [0, 0]; } );"""


def test_layout():
    result = run(RAMP)
    assert result.u.shape == (3, 6, 13) and result.t == pytest.approx([0, 0.5, 1])
    np.testing.assert_allclose(result.u[0], np.where(result.x < 2.6, result.x + 10 * result.y[:, None], np.nan))
    np.testing.assert_array_equal(result.mask, ~np.isnan(result.u[-1]))
    assert (result.status, result.snapshots_complete, result.format_version) == ("complete", 3, 1)
    assert (result.steps, result.dt, result.active_nodes) == (10, 0.1, 66) and result.step_seconds > 0
    assert result.error_max[0] == 12.5 and len(result.energy) == len(result.error_l2) == 3
    assert result["probes/u"].shape == (11, 2) and result["probes/u"][0] == pytest.approx([4.1, 0])
    assert list(result["probes/name"]) == [b"a", b"b"] and result["probes/time"][[0, -1]].tolist() == [0, 1]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_xarray_and_ncdump_see_the_axes(dimension):
    result, axes = run(busy(dimension)), ("t", *"zyx"[3 - dimension:])
    with xarray.open_dataset("case.h5", engine="netcdf4") as data:
        assert data.u.dims == axes and data.t.dtype == float
        np.testing.assert_array_equal(data.u, result.u)
    with xarray.open_dataset("case.h5", engine="netcdf4", group="probes") as data:
        assert data.u.dims == ("time", "probe")
    assert f"double u({', '.join(axes)})" in subprocess.check_output(["ncdump", "-h", "case.h5"], text=True)


def test_single_precision_and_compression():
    full = run(busy(2))
    with h5py.File("case.h5") as file:
        assert file["u"].compression is None
    small = run(busy(2), "output.precision=single", "output.compress=true")
    np.testing.assert_array_equal(small.u, full.u.astype(np.float32))
    with h5py.File("case.h5") as file:
        assert file["u"].compression == "gzip"


@pytest.mark.parametrize("case", [(busy(1),), (busy(2), GRADED), (busy(3),)], ids=["1D", "graded", "3D"])
def test_xdmf_points_at_each_snapshot(case):
    def load(item):
        name, dataset = item.text.rsplit(":", 1)
        with h5py.File(name) as file:
            assert " ".join(map(str, file[dataset].shape)) == item.get("Dimensions")
            return file[dataset][()]
    result = run(*case, out="100% <a>.h5")
    grids = ElementTree.parse("100% <a>.xmf").findall("Domain/Grid/Grid")
    assert [float(grid.find("Time").get("Value")) for grid in grids] == list(result.t)
    for grid, expected in zip(grids, result.u):
        assert grid.find("Topology").get("TopologyType") == "3DRectMesh"
        np.testing.assert_array_equal(load(grid.find("Attribute/DataItem")).reshape(expected.shape), expected)
        for item, axis in zip(grid.find("Geometry"), "xyz"[:expected.ndim]):
            np.testing.assert_array_equal(load(item), result[axis])


def test_users_text_stays_text():
    nasty = """=cmd "a", <b> & 'é'\\"""
    quoted = '"' + nasty.replace("\\", "\\\\").replace('"', '\\"') + '"'
    result = run(RAMP, f"title={quoted}", f"probes[0].name={quoted}", out=f"{nasty}.h5")
    info = report("info", f"{nasty}.h5")
    assert (info["title"], info["file"], info["probes"][0]) == (nasty, f"{nasty}.h5", nasty)
    assert ElementTree.parse(f"{nasty}.xmf").find("Domain/Grid").get("Name") == nasty
    header, *rows = csv.reader(io.StringIO(moltwave("probes", f"{nasty}.h5").stdout))
    assert header == ["time", "'" + nasty, "b"]
    np.testing.assert_array_equal(np.array(rows, float)[:, 1:], result["probes/u"])
    assert report("probes", f"{nasty}.h5")["columns"][1] == nasty


def test_diff_on_nested_graded_grids():
    box = """grid = { x = [0, 2]; y = [-1, 1]; cells = 10; }; boundary = { default = "neumann"; };
time = { end = 1; }; initial = { u = 1; };"""
    run(box, GRADED, out="a.h5")
    run(box, GRADED, "initial.u=4", refine=1, out="b.h5")
    found = report("diff", "a.h5", "b.h5")
    assert (found["max"], found["l2"], len(found["times"])) == (pytest.approx(3), pytest.approx(6), 2)
    run(box, "grid.cells=7", out="c.h5")
    assert "neither equal nor nested" in moltwave("diff", "a.h5", "c.h5", status=2).stderr


def membrane(box, shapes):
    return f"""grid = {{ x = [-{box}, {box}]; y = [-{box}, {box}]; cells = 100; }}; geometry = ( {shapes} );
sources = ( {{ type = "point"; at = [-0.3, -0.52]; signal = "exp(-((t - 2)/0.4)^2)"; }} );
probes = ( {{ at = [-0.6, 0.31]; }}, {{ at = [0.22, -0.7]; }} );
scheme = {{ order = 4; splitting = "none"; }}; time = {{ end = 40; cfl = 2; }};"""


@pytest.mark.long
@pytest.mark.parametrize("scenario, numbers, tolerance", [
    (membrane(1, '{ shape = "rectangle"; min = [0, 0]; max = [2, 2]; op = "cut"; }'),
     np.sqrt([9.6397238440219, 15.1972519264543, 2 * np.pi**2]), 1e-3),
    (membrane(1.05, '{ shape = "circle"; center = [0, 0]; radius = 1; }'), [jn_zeros(n, 1)[0] for n in range(3)], 5e-4)
], ids=["L", "disk"])
def test_three_lowest_modes(scenario, numbers, tolerance):
    run(scenario)
    found = report("modes", "case.h5", "--fmax", 0.85)
    assert 3 < found["from"] < 5
    frequencies = [mode["frequency"] for mode in found["modes"][:3]]
    assert frequencies == pytest.approx([k / (2 * np.pi) for k in numbers], rel=tolerance)


STRING = """grid = { x = [0, 1]; cells = 200; }; initial = { u = "3*sin(pi*x)"; }; probes = ( { at = 0.5; } );
scheme = { order = 4; }; time = { end = 20; };"""


def test_modes_gives_the_whole_amplitude():
    run(STRING)
    mode, = report("modes", "case.h5", "--fmin", 0.2, "--fmax", 2)["modes"]
    assert (mode["frequency"], mode["amplitude"]) == pytest.approx((0.5, 3), rel=1e-7) and abs(mode["decay"]) < 1e-9


def test_modes_survives_what_would_end_harminv():
    run(STRING, "initial.u=0")
    assert report("modes", "case.h5")["modes"] == []
    assert "--fmin must be below" in moltwave("modes", "case.h5", "--fmin", 2, "--fmax", 1, status=2).stderr
    with h5py.File("case.h5", "r+") as file:
        file["probes/u"][5] = np.nan
    assert "not finite" in moltwave("modes", "case.h5").stderr
    run(STRING, "time.end=0.02")
    assert "too few samples" in moltwave("modes", "case.h5", status=2).stderr


@pytest.mark.parametrize("command", [["info"], ["probes"], ["modes"], ["render"], ["diff", "case.h5"]])
def test_truncated_foreign_and_newer_files(command):
    run(RAMP)
    whole = Path("case.h5").read_bytes()
    for name, data in (("cut.h5", whole[:len(whole) // 2]), ("text.h5", b"hello"), ("newer.h5", whole)):
        Path(name).write_bytes(data)
    with h5py.File("foreign.h5", "w") as foreign, h5py.File("newer.h5", "r+") as newer:
        foreign["u"] = [1]
        newer.attrs["format_version"] = 99
    for name, cause in (("cut", "truncated"), ("text", "not an HDF5"), ("foreign", "not a moltwave"),
                        ("newer", "upgrade"), ("absent", "No such file")):
        message = moltwave(*command, f"{name}.h5", status=2).stderr
        assert cause in message and f"{name}.h5" in message and message.count("\n") == 1


def test_an_earlier_result_is_kept_once_the_scenario_is_accepted():
    first = run(RAMP)
    moltwave("run", "case.cfg", "--set", "probes[0].at=[9, 9]", status=2)
    assert not os.path.exists("case.prev.h5")
    run(RAMP, "initial.u=0")
    np.testing.assert_array_equal(Result("case.prev.h5").u, first.u)


def test_xarray_knows_names_and_coordinates():
    result = run(busy(2), "probes[1].name=far", "length_unit=m", "sources=()", "geometry=()",
                 "monitors=({ min = [0, -1]; max = [0, 1]; frequencies = [0.5, 1.0]; })")
    with xarray.open_dataset("case.h5", engine="netcdf4", group="probes") as probes:
        far = probes.u.set_xindex("name").sel(name="far")
        assert np.array_equal(far, result["probes/u"][:, 1]) and far.at_x == -0.97 and far.probe == 1
    with xarray.open_dataset("case.h5", engine="netcdf4", group="transform") as transform:
        assert transform["real"].sel(frequency=0.1, x=result.x[3], y=result.y[5]) == result["transform/real"][0, 5, 3]
        assert transform.x.units == "m"
    with xarray.open_dataset("case.h5", engine="netcdf4", group="monitors/0") as monitor:
        assert monitor.flux.sel(frequency=1) == result["monitors/0/flux"][1]
        assert monitor["transform"].dims == ("point", "part", "frequency")
