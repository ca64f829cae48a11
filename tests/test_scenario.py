"""Scenario files as people write them, and the slips that the libraries would let through."""
import os
import resource
from pathlib import Path

import numpy as np
import pytest

from harness import moltwave, refusal, run, write

BASE = """# Café, 20°
title = "Drum";
parameters = { R = 1; hole = "R/4"; };
grid = { x = [-1.1, 1.1]; y = [-1.1, 1.1]; cells = [20, 30]; };
geometry = ( { shape = "circle"; center = [0, 0]; radius = "R"; },
             { shape = "circle"; center = [0.3, 0]; radius = "hole"; op = "cut"; } );
initial = { u = "exp(-10*((x + 0.4)^2 + y^2))"; };
time = { end = 1; cfl = 2; };
"""


def value_of(formula):
    return run(f'grid = {{ x = [0, 4]; cells = 4; }}; time = {{ end = 1; }}; initial = {{ u = "{formula}"; }};').u[0, 2]


@pytest.mark.parametrize("variant", [
    BASE.encode("utf-8-sig"), BASE.encode("utf-16"), BASE.encode("utf-16-be"), BASE.encode("latin-1"),
    BASE + "# no newline", *(BASE.replace(*change) for change in [
        ("\n", "\r\n"), ("\n", "\r"), ("\n", "\n\n"), (" ", "\t"), (" ", "\u00a0"), ("-", "\u2212"),
        ('"R"', "\u201cR\u201d"), ("circle", "CIRCLE"), ("grid", "Grid"), ("exp", "EXP"), ("cfl = 2", "cfl = 2.0"),
        ("[20, 30]", "[20.0, 30]"), ("[20, 30]", "[20, 30,]"), ("[20, 30]", "(020, 030)"), ("[0, 0]", '["R - 1", 0]'),
        ("^", "**"), (" = ", ": ")])], ids=lambda _: "")
def test_forms_give_the_same_result(variant):
    np.testing.assert_array_equal(run(variant).u, run(BASE).u)


@pytest.mark.parametrize("old, new, line, cause", [
    ("cfl", "clf", 8, "unknown key 'time.clf'; did you mean 'cfl'?"),
    ('radius = "hole"', 'raduis = "hole"', 6, "did you mean 'radius'?"),
    ('"cut"', '"cutt"', 6, 'did you mean "cut"?'),
    ("[20, 30]", "2.7", 4, "whole number"),
    ("[20, 30]", "4294967297", 4, "4294967297 cells"),
    ("[20, 30]", "3000000000", 4, "3000000000 cells"),
    ("end = 1", "end = .", 8, "expected a number"),
    ("end = 1", "end = 1e999", 8, "too large"),
    ("end = 1", "end = 1,5", 8, "decimal comma"),
    ("end = 1", "end = -1", 8, "must be positive"),
    ("end = 1", "end = 1e12", 8, "the limit is 1e+10"),
    ("end = 1;", "", 8, "needs time.end"),
    ("cfl = 2", "cfl = 2; step = 1", 8, "keep one"),
    ("cfl = 2", "cfl = 2; cfl = 1", 8, "each key once"),
    ("initial", "/* initial", 7, "never closed"),
    ("cfl = 2; };", 'cfl = 2; }; "', 8, "never closed"),
    ('"Drum"', '"Drum', 2, "not closed on its line"),
    ('"Drum"', "Drum", 2, "need quotes"),
    ("end = 1", "end = 1 \u20ac", 8, "U+20AC"),
    ("exp(", "x=1 ? 0 : exp(", 7, "compare with '=='"),
    ("exp(", "1,5*exp(", 7, "decimal comma"),
    ("exp(", "1<x<2 ? 0 : exp(", 7, "cannot be chained"),
    ("exp(", "epx(", 7, "did you mean 'exp'?"),
    ("exp(", "2x*exp(", 7, "operator is missing"),
    ("exp(", "z*exp(", 7, "no z axis"),
    ("exp(", "sqrt(x)*exp(", 7, "initial.u gives NaN at ("),
    ("R = 1", 'R = "hole"', 3, "in terms of itself"),
    ("title", 'medium = { speed = "x"; }; title', 2, "is -0.22 at (-0.22, -0.9533333); it must be positive"),
    ("title", 'boundary = { x_min = "periodic"; }; title', 2, "only one x face"),
    ("exp(", "x+" * 700 + "*exp(", 7, "operator is out of place"),
    ("exp(", "x+" * 3000 + "exp(", 7, "limit of 4000"),
    ("[0, 0]", "(" * 99 + ")" * 99, 5, "limit of 32"),
    ("R = 1;", "".join(f"p{k} = 1;" for k in range(20000)), 3, "limit of 1000"),
    ("[20, 30]", "10000000", 4, "limits are 1e+12 nodes"),
    ("[20, 30]", "900000", 4, "TB of memory"),
    ("title", '@include "."\ntitle', 2, "it is a directory"),
    ("title", '@include "case.cfg"\ntitle', 2, "include itself"),
], ids=lambda _: "")
def test_slips_are_named_with_their_line(old, new, line, cause):
    message = refusal(BASE.replace(old, new))
    assert f"case.cfg:{line}: " in message and cause in message


@pytest.mark.parametrize("formula, expected", [
    ("pi", np.pi), ("floor(x + 0.7)", 2), ("pow(x, 3)", 8), ("erf(x)", 0.9953222650189527), ("-x^2", -4),
    ("log(x)", np.log(2)), ("besselj(1, x)", 0.5767248077568734), ("bessely(0, x)", 0.5103756726497451),
    ("x > 1 && x <= 2 ? 5 : 7", 5), ("2^-x", 0.25), ("2^x^3", 256), ("mod(-x, 3)", 1), ("max(x, 1, 3)", 3)])
def test_formulas(formula, expected):
    assert value_of(formula) == pytest.approx(expected, rel=1e-15)


def test_includes_are_found_beside_the_including_file():
    os.makedirs("deep/er")
    write('@include "er/first.cfg"\n', "deep/main.cfg")
    write('@include "second.cfg"\n', "deep/er/first.cfg")
    write(BASE, "deep/er/second.cfg")
    np.testing.assert_array_equal(run(Path("deep/main.cfg")).u, run(BASE).u)
    write(BASE.replace("cfl", "clf"), "deep/er/second.cfg")
    assert "second.cfg:8: " in refusal(Path("deep/main.cfg"))


def test_a_huge_file_is_refused_at_once():
    with open("huge.cfg", "w") as file:
        file.truncate(1 << 30)
    assert "limit of 64 MB" in refusal(Path("huge.cfg"))


@pytest.mark.long
def test_memory_is_refused_before_it_is_taken():
    done = moltwave("run", write(BASE), "--refine", 9, status=2,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)))
    assert "needs about" in done.stderr and "GB of memory" in done.stderr


def test_overrides():
    changed = run(BASE, "parameters.R=0.9", "time.step=0.25", "geometry[1].center=[0.2, 0.1]", "title=a; b")
    edited = BASE.replace("R = 1", "R = 0.9").replace("cfl = 2", "step = 0.25").replace("0.3, 0]", "0.2, 0.1]")
    np.testing.assert_array_equal(changed.u, run(edited).u)
    assert changed.scenario == BASE and changed.title == "a; b"
    assert "no parameter 'r'" in refusal(BASE, "parameters.r=2")
    assert "--set time.clf: unknown key" in refusal(BASE, "time.clf=2")


def test_refinement_doubles_cells_and_steps_and_keeps_the_times():
    coarse, fine = (run(BASE, "output.every=0.37", refine=level) for level in (0, 2))
    assert (fine.steps, fine.u.shape[1:]) == (4 * coarse.steps, (121, 81))
    assert fine.t == pytest.approx(coarse.t, abs=1e-15) and coarse.t[-1] == 1
    assert coarse.steps == np.ceil(1 / (2 * 2.2 / 30))


@pytest.mark.parametrize("formula, expected", [
    ("0.5 && 1", 1), ("0 || 0.25", 1), ("0.5 && 0 ? 3 : 2", 2), ("max(0.1 && -0.2, 0.5)", 1), ("(0 || 0.5) + 0.5", 1.5),
    ("1 < 2 && 0.3", 1), ("0 && 1 || 0.5", 1), ("1 ? 0.5 && 0.5 : 7", 1)])
def test_any_number_but_zero_is_true(formula, expected):
    for text in (formula, formula.replace("0.5", "(0.5 + 0*x)")):
        line = 'grid = { x = [0, 1]; cells = 4; }; time = { end = 1; };'
        assert run(line, f'initial.u="{text}"').u[0, 2] == expected
