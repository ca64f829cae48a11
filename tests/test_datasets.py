"""Arrays as xarray, netCDF and h5py write them."""
import h5py
import numpy as np
import pytest
import xarray

from harness import moltwave, on_ranks, refusal, run, warnings

BOX = 'grid = { x = [0, 1]; y = [0, 2]; cells = [20, 30]; }; time = { end = 1; step = 0.05; };' \
      'initial = { u = "sin(pi*x)*sin(pi*y)"; };'
USE = 'medium.speed={ file = "in.nc"; dataset = "c"; }'


def speeds(x=np.linspace(0, 1, 21), y=np.linspace(0, 2, 21)):
    return xarray.DataArray(1 + 0.3 * (x - x[0]) + 0.2 * y[:, None], {"y": y, "x": x}, ("y", "x"), name="c")


def save(array, **encoding):
    array.to_netcdf("in.nc", engine="netcdf4", encoding={"c": encoding})


@pytest.mark.parametrize("change, encoding", [
    (lambda c: c, {"dtype": "int16", "scale_factor": 1e-3, "add_offset": 1.5, "_FillValue": -9999}),
    (lambda c: c.T, {}), (lambda c: c.T.drop_vars(["x", "y"]), {}), (lambda c: c[::-1, ::-1], {}),
    (lambda c: c.T[::-1], {"zlib": True, "chunksizes": (4, 5)}), (lambda c: c.expand_dims(time=[0.0]), {}),
    (lambda c: c.T.rename(x="lon", y="lat"), {}), (lambda c: c.T.rename(y="depth"), {}),
    (lambda c: c[:, ::-1].T.rename(x="x_distance_from_the_first_transducer_in_metres"), {})])
def test_conventions_are_honoured(change, encoding):
    save(change(speeds()), **encoding)
    found = run(BOX, USE)
    np.testing.assert_allclose(found.u, run(BOX, "medium.speed=1 + 0.3*x + 0.2*y").u, rtol=0, atol=1e-11)
    assert "dataset" not in found.warnings


@pytest.mark.long
def test_ranks_read_a_transposed_array_alike():
    save(speeds().T[::-1])
    np.testing.assert_allclose(run(BOX, USE, **on_ranks(2)).u, run(BOX, USE).u, rtol=0, atol=1e-12)


def test_float32_coordinates_far_from_the_origin():
    save(speeds(x=np.linspace(100.3, 101.3, 21).astype("f4")))
    box = "grid.x=[100.3, 101.3]", "initial.u=sin(pi*(x - 100.3))*sin(pi*y)"
    np.testing.assert_allclose(run(BOX, USE, *box).u, run(BOX, "medium.speed=1 + 0.3*x + 0.2*y").u, rtol=0, atol=1e-4)
    assert "must cover the box" in refusal(BOX, USE, "grid.x=[100.3, 101.301]")


@pytest.mark.parametrize("key", ["medium.speed", "initial.u"])
@pytest.mark.parametrize("encoding", [{}, {"_FillValue": 1e20, "dtype": "f4"},
                                      {"_FillValue": None, "missing_value": 7, "dtype": "i2", "scale_factor": 1e-3}])
def test_missing_values_are_refused_inside_the_domain_only(key, encoding):
    array = speeds()
    array[12, 6] = np.nan
    save(array, **encoding)
    use = USE.replace("medium.speed", key)
    assert "missing value at (0.3, 1.2)" in refusal(BOX, use)
    hole = 'geometry=({ shape = "circle"; center = [0.3, 1.2]; radius = 0.06; op = "cut"; })'
    found, expected = run(BOX, use, hole), run(BOX, f"{key}=1 + 0.3*x + 0.2*y", hole)
    np.testing.assert_allclose(found.u, expected.u, rtol=0, atol=0.02)


def test_the_default_fill_is_missing():
    with h5py.File("in.nc", "w") as file:
        file["c"] = np.array([[1, 1, 1], [1, 9.96921e36, 1], [1, 1, 1]], "f4")
    assert "missing value at (0.5, 1)" in refusal(BOX, USE)


def test_the_assumed_order_is_stated_unless_labels_settle_it():
    with h5py.File("in.nc", "w") as file:
        file["c"] = speeds().values.T
    assert "taken in the order [y, x]" in warnings(BOX, USE)
    with h5py.File("in.nc", "a") as file:
        file["c"].dims[0].label = "x"
    found = run(BOX, USE)
    np.testing.assert_allclose(found.u, run(BOX, "medium.speed=1 + 0.3*x + 0.2*y").u, rtol=0, atol=1e-11)
    assert "in the order" not in found.warnings


def test_a_lacking_filter_and_classic_netcdf_are_not_damage():
    with h5py.File("in.nc", "w") as file:
        file.create_dataset("c", data=np.ones((9, 9)), compression="lzf")
    assert "the filter 'lzf'" in refusal(BOX, USE)
    speeds().to_netcdf("in.nc", engine="scipy")
    assert "nccopy" in refusal(BOX, USE)


def test_a_file_that_another_program_is_writing():
    with h5py.File("in.nc", "w") as file:
        file["c"] = np.ones((9, 9))
        file.flush()
        run(BOX, USE)
    with h5py.File("in.nc", "w", libver="latest") as file:
        file["c"] = np.ones((9, 9))
        file.flush()
        assert "open for writing in another program" in moltwave("check", "case.cfg", "--set", USE, status=2).stderr
