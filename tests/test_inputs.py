"""Tables of numbers and HDF5 arrays as input."""
import h5py
import numpy as np
import pytest

from harness import refusal, run, write

BOX = "grid = { x = [0, 1]; y = [0, 2]; cells = [20, 30]; }; time = { end = 1; };"
ROWS = "0.1,0.15\n0.5,0.25\n0.85,1.9\n"
USES = {"polygon": ('geometry=({ shape = "polygon"; file = "in.csv"; })', "initial.u=x"),
        "signal": ('sources=({ type = "soft"; x = 0.5; signal = { file = "in.csv"; }; })',),
        "points": ('sources=({ type = "points"; file = "in.csv"; signal = "t"; })',)}


def result_with(table, use):
    write(table, "in.csv")
    return run(BOX, *USES[use]).u


@pytest.mark.parametrize("use", USES)
def test_forms_give_the_same_result(use):
    expected = result_with(ROWS, use)
    assert np.nanmax(np.abs(expected)) > 0
    for form in (ROWS.encode("utf-8-sig"), ROWS.encode("utf-16"), ("# Café\n" + ROWS).encode("latin-1"),
                 ROWS.replace("\n", "\r\n"), ROWS.replace("\n", "\n\n"), ROWS.rstrip(), "a,b\n" + ROWS,
                 "Measured in 2024\n\nFIRST,SECOND\n" + ROWS, *(ROWS.replace(",", mark) for mark in ("\t", "  ", ";")),
                 ROWS.replace(",", ";").replace(".", ","), '"0.1","0.15"\n"0.5","0.25"\n"0.85","1.9"\n'):
        np.testing.assert_array_equal(result_with(form, use), expected)


@pytest.mark.parametrize("table", ["Weight,Y,X\n2,1.5,0.3\n", "x,charge,y\n0.3,2,1.5\n",
                                   "name,x,y,weight,note\nthe first,0.3,1.5,2,\n"])
def test_a_header_picks_the_columns(table):
    np.testing.assert_array_equal(result_with(table, "points"), 2 * result_with("0.3,1.5\n", "points"))


def test_a_skipped_line_that_could_be_data_is_warned_of():
    write("near 0.3\n" + ROWS, "in.csv")
    assert "in.csv:1: warning: this line is skipped" in run(BOX, *USES["polygon"]).warnings


@pytest.mark.parametrize("table, use, cause", [
    ("0,1,0,15\n", "polygon", "in.csv:1: expected 2 numbers (x, y) but found 4; if they have a decimal comma"),
    ("0,1 0,15\n", "polygon", "in.csv:1: both commas and spaces"),
    ("0;1\n1,000;2\n", "signal", "in.csv:2: a comma here could be a decimal comma or a thousands separator"),
    (ROWS + "0.9,oops\n", "polygon", "in.csv:4: 'oops' is not a finite number"),
    (ROWS + "0.2,1\n", "signal", "in.csv:4: time 0.2 does not come after"),
    (ROWS + "5,1\n", "points", "in.csv:4: the source at (5, 1) is outside"),
    ("0,5;1\n1;1.500\n", "signal", "in.csv:2: a point here, among decimal commas"),
    (ROWS + "#DIV/0!,1\n", "polygon", "in.csv:4: '#DIV/0!' is not a finite number"),
    (ROWS + "0.9,50%\n", "polygon", "in.csv:4: '50%' is not a finite number"),
    ("x,y\nnear,0.3\n" + ROWS, "polygon", "in.csv:2: 'near' is not a finite number"),
    ("x,y,weight\n0.5,0.5,\n", "points", "in.csv:2: expected 3 numbers"),
    ("x,y\n", "points", "no rows")])
def test_slips_are_named_with_their_line(table, use, cause):
    write(table, "in.csv")
    assert cause in refusal(BOX, *USES[use])


def test_a_sampled_signal_acts_as_its_formula():
    t = np.linspace(0, 1.2, 200)
    np.savetxt("in.csv", np.c_[t, np.sin(3 * t) ** 3])
    np.testing.assert_allclose(run(BOX, *USES["signal"]).u, run(BOX, *USES["signal"], "sources[0].signal=sin(3*t)^3").u,
                               atol=1e-5)


@pytest.mark.parametrize("key", ["medium.speed", "initial.u", "initial.ut"])
def test_a_dataset_acts_as_its_formula(key):
    x, y = np.meshgrid(np.linspace(0, 1, 67), np.linspace(0, 2, 91))
    with h5py.File("in.h5", "w") as file:
        file["group/c"] = 1 + x * np.sin(y)
    start = "initial.u=sin(pi*x)*sin(pi*y)", "time.step=0.05"
    np.testing.assert_allclose(run(BOX, *start, f'{key}={{ file = "in.h5"; dataset = "group/c"; }}').u,
                               run(BOX, *start, f"{key}=1 + x*sin(y)").u, atol=1e-5)


def test_a_run_starts_from_an_earlier_result():
    hole = 'geometry=({ shape = "circle"; center = [0.5, 1]; radius = 0.2; op = "cut"; })'
    first = run(BOX, hole, "initial.u=sin(pi*x)*sin(pi*y)", out="first.h5")
    np.testing.assert_array_equal(run(BOX, hole, 'initial.u={ file = "first.h5"; dataset = "u"; }').u[0], first.u[-1])


@pytest.mark.parametrize("data, name, cause", [
    (np.ones((3, 3)), "d", "has no dataset 'd'"), (np.ones(3), "c", "has 1 axes"),
    (-np.ones((3, 3)), "c", "must be positive"), (np.full((3, 3), np.nan), "c", "must be positive and finite")])
def test_bad_datasets(data, name, cause):
    with h5py.File("in.h5", "w") as file:
        file["c"] = data
    assert cause in refusal(BOX, f'medium.speed={{ file = "in.h5"; dataset = "{name}"; }}')
