"""What render and the preview draw."""
import os

import numpy as np
import pytest
from PIL import Image

from harness import busy, moltwave, run, write

GREY, INK, GREEN = (190, 190, 190), (20, 20, 20), (0, 145, 90)
OVAL = """grid = { x = [-2, 2]; y = [-1, 1]; cells = 40; }; time = { end = 1; }; output = { every = 0.25; };
geometry = ( { shape = "circle"; center = [0, 0]; radius = 0.9; } ); initial = { u = "x*(0.81 - x*x - y*y)"; };"""


def picture(*arguments):
    moltwave(*arguments, "picture.png")
    return np.array(Image.open("picture.png").convert("RGB")).astype(int)


def places(pixels, colour):
    return np.argwhere((pixels == colour).all(2))


def plot_of(pixels):
    (top, left), (bottom, right) = places(pixels, GREY).min(0), places(pixels, GREY).max(0)
    return pixels[top:bottom + 1, left:right + 1]


@pytest.mark.parametrize("bands", ["()", '({ axis = "x"; from = 0.3; to = 0.6; spacing = 0.02; })'])
def test_field_has_true_aspect_walls_and_a_map_centred_on_zero(bands):
    run(OVAL, f"grid.refine={bands}")
    plot = plot_of(picture("render", "case.h5", "--time", 0, "-o"))
    assert plot.shape[:2] == (320, 640)
    assert np.hypot(*(places(plot[3:-3, 3:-3], INK) - (156.5, 316.5)).T) == pytest.approx(144, abs=2)
    (left_red, _, left_blue), (right_red, _, right_blue) = plot[160, 240], plot[160, 400]
    assert left_blue > left_red + 50 and right_red > right_blue + 50 and plot[160, 320].min() > 240


def test_animation_has_a_frame_for_each_snapshot():
    result = run(OVAL)
    moltwave("render", "case.h5", "-o", "run.gif")
    assert Image.open("run.gif").n_frames == len(result.t)


@pytest.mark.parametrize("dimension, views", [
    (1, [[], ["--index", 1], ["--probes"], ["--frequency", 0.1]]),
    (2, [[], ["--limit", 0.1], ["--probes"], ["--frequency", 0.1], ["--frequency", 0.1, "--phase"]]),
    (3, [[], ["--slice", "z=-0.5"], ["--slice", "y=0.1"], ["--slice", "x", "--frequency", 0.1]])])
def test_each_view_draws_something_of_its_own(dimension, views):
    run(busy(dimension))
    plots = [picture("render", "case.h5", *view, "-o")[60:400, 100:730] for view in views]
    assert len({plot.tobytes() for plot in plots}) == len(views)
    assert all((plot.max(2) - plot.min(2) > 30).sum() > 500 for plot in plots)


def test_preview_shows_walls_by_kind_even_for_a_refused_scenario():
    plot = plot_of(picture("check", write(OVAL), "--set", "geometry[0].wall=neumann", "--preview")[:, :736])
    assert np.hypot(*(places(plot, GREEN) - (159.5, 319.5)).T) == pytest.approx(144, abs=2)
    moltwave("check", "case.cfg", "--set", "probes=({ at = [1.5, 0]; })", "--preview", "why.png", status=2)
    assert os.path.exists("why.png")


def test_preview_slices_a_solid():
    holes = [len(places(picture("check", write(busy(3)), "--slice", at, "--preview")[:, :736], GREY))
             for at in ("z=0.05", "z=0.9")]
    assert holes == pytest.approx([np.pi * (0.3 * 320) ** 2, 0], rel=0.04)
