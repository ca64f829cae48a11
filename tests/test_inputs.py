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
    (-np.ones((3, 3)), "c", "must be positive"), (np.full((3, 3), np.nan), "c", "missing value at (0, 0)")])
def test_bad_datasets(data, name, cause):
    with h5py.File("in.h5", "w") as file:
        file["c"] = data
    assert cause in refusal(BOX, f'medium.speed={{ file = "in.h5"; dataset = "{name}"; }}')


POINTS = "-0.5,0.2\n0.25,0.3\n"
SQUARE = "grid = { x = [-1, 1]; y = [-1, 1]; cells = 30; }; time = { end = 1; };"


def points_from(table):
    write(table, "in.csv")
    return run(SQUARE, *USES["points"])


@pytest.mark.parametrize("table", [
    "id,x,y\n1,-0.5,0.2\n2,0.25,0.3\n", ",x,y\n0,-0.5,0.2\n1,0.25,0.3\n", "\tx\ty\n0\t-0.5\t0.2\n1\t0.25\t0.3\n",
    "Unnamed: 0,x,y\n0,-0.5,0.2\n1,0.25,0.3\n", ",0,1\n0,-0.5,0.2\n1,0.25,0.3\n", "x,y,z\n-0.5,0.2,0\n0.25,0.3,0\n",
    '"x" "y"\n"1" -0.5 0.2\n"2" 0.25 0.3\n', "# y,x\n0.2,-0.5\n0.3,0.25\n", "# y x\n0.2,-0.5\n0.3,0.25\n",
    "# made by a script\n# columns: y, x\n0.2 -0.5\n0.3 0.25\n", "y (m) x (m)\n0.2 -0.5\n0.3 0.25\n",
    "Y [mm];X [mm]\n0,2;-0,5\n0,3;0,25\n", "y_m,x_m\n0.2,-0.5\n0.3,0.25\n", "x,y\nm,m\n" + POINTS,
    "pos y,pos x,point id\n0.2,-0.5,7\n0.3,0.25,9\n", "x,y,name\n-0.5,0.2,left one\n0.25,0.3,right one\n",
    "# the x and y of two points\n" + POINTS])
def test_columns_go_by_their_names(table):
    found = points_from(table)
    np.testing.assert_array_equal(found.u, points_from(POINTS).u)
    assert "in.csv" not in found.warnings


def test_a_weight_goes_by_a_usual_name():
    np.testing.assert_array_equal(points_from("i,x (m),y (m),q (C)\n0,-0.5,0.2,0.7\n1,0.25,0.3,0.4\n").u,
                                  points_from("-0.5,0.2,0.7\n0.25,0.3,0.4\n").u)


@pytest.mark.parametrize("header, order", [("time (s),pressure (Pa)", [1, 2]), (",Voltage,Time", [0, 2, 1]),
                                           ("# value t", [2, 1])])
def test_a_signal_by_its_names(header, order):
    rows = np.c_[np.arange(9), np.linspace(0, 1, 9), np.arange(9) ** 2]
    np.savetxt("named.csv", rows[:, order], delimiter=",", header=header, comments="")
    np.savetxt("plain.csv", rows[:, 1:], delimiter=",")
    np.testing.assert_array_equal(*(result_with(open(name).read(), "signal") for name in ("named.csv", "plain.csv")))


@pytest.mark.parametrize("table, cause", [
    ("x,y,temperature\n-0.5,0.2,300\n", "in.csv:1: the column 'temperature' may or may not be the weight"),
    ("x,y,z\n-0.5,0.2,0\n0.25,0.3,1\n", "in.csv:3: column 3 is a coordinate that the grid lacks ('z')"),
    ("-0.5,0.2,0\n0.25,0.3,0\n", "column 3 would be the weight, and is zero throughout"),
    ("x,x,y\n0,0,0\n", "could each be 'x'"), ("x (mm),y (m)\n" + POINTS, "different units"),
    ("x,east,north\n0,0,0\n", "no column is named 'y'"), ("x,y\nn/a,n/a\n" + POINTS, "in.csv:2: 'n/a' is not"),
    ("x,y\nsee,below\n" + POINTS, "in.csv:2: 'see' is not"), ("NA,NA\n" + POINTS, "in.csv:1: 'NA' is not"),
    ("about,0.3\n" + POINTS, "in.csv:1: this row has both words and numbers")])
def test_a_doubtful_table_is_refused_by_its_column(table, cause):
    write(table, "in.csv")
    assert cause in refusal(SQUARE, *USES["points"])


@pytest.mark.parametrize("table, cause", [("0,-0.5,0.2\n1,0.25,0.3\n", "column 1 counts the rows"),
                                          ("0,1\n" + POINTS, "may only number the columns")])
def test_an_unnamed_index_is_warned_of(table, cause):
    assert cause in points_from(table).warnings
