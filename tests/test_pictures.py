"""What render and the preview draw."""
import os
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from PIL import Image

from harness import CONFIGS, busy, moltwave, run, write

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


@pytest.mark.parametrize("dimension, views",
                         [(1, [[], ["--index", 1], ["--probes"], ["--frequency", 0.1]]),
                          (2, [[], ["--limit", 0.1], ["--db"], ["--db", "--range", 20], ["--probes"],
                               ["--probes", "--db"], ["--frequency", 0.1], ["--frequency", 0.1, "--phase"]]),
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


def test_a_solid_is_shown_by_three_slices():
    pixels = picture("check", write(busy(3)), "--set",
                     "geometry=({ shape = \"sphere\"; center = [0.5, 0.1, 0]; radius = 0.4; op = \"cut\"; })",
                     "--preview")
    areas = [len(places(pixels[:, left:left + 384], GREY)) for left in (96, 576, 1056)]
    assert areas == pytest.approx([np.pi * (0.4 * 192 - 1.5)**2, np.pi * (0.15**0.5 * 192 - 1.5)**2, 0], rel=0.04)


def test_decibels():
    run(OVAL, "initial.u=10^(-1 - x)")
    plot = plot_of(picture("render", "case.h5", "--index", 0, "--limit", 1, "--range", 40, "-o"))
    assert np.abs(plot[160, 320] - (0xE8, 0x70, 0x3A)).max() < 4  # the middle of the scale


def test_text_is_unicode_and_scales_in_every_format():
    headings = set()
    for title in ("λ/100, 5 µm", "?/100, 5 ?m", "φ/100, 5 µm"):
        run(OVAL, f"title={title}")
        headings.add(picture("render", "case.h5", "-o")[:28].tobytes())
    assert len(headings) == 3
    widths = [np.ptp(np.nonzero((picture("render", "case.h5", "--size", size, "-o")[:size // 22] < 128).any((0, 2))))
              for size in (640, 1920)]
    assert widths[1] == pytest.approx(3 * widths[0], rel=0.08)
    for name in ("a.svg", "a.pdf"):
        moltwave("render", "case.h5", "-o", name)
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg") and open("a.pdf", "rb").read(5) == b"%PDF-"
    assert ".svg or .pdf" in moltwave("render", "case.h5", "-o", "a.jpg", status=2).stderr


def test_preview_shows_the_medium_and_a_film_of_no_width():
    box = "grid = { x = [-2, 2]; y = [-1, 1]; cells = 40; }; time = { end = 1; };"
    pixels = picture("check", write(box), "--set", "medium.speed=2 + x*(x < 0)/2", "--preview")[60:370, 100:730]
    assert (np.diff(pixels[100, :310:30].sum(1)) > 0).all() and (pixels[:, 330:] == pixels[0, -1]).all()
    pixels = picture("check", write(box), "--set",
                     'materials=({ shape = "rectangle"; min = [1, -2]; max = [1.00001, 2]; speed = 2; })', "--preview")
    assert set(np.nonzero((pixels[60:370, 100:730].sum(2) < 500).all(0))[0] +
               100) <= {575, 576} and pixels[200, 576].sum() < 600


@pytest.mark.parametrize("name, colour", [("grating", (0, 0x72, 0xB2)), ("radar", (0xE6, 0xDC, 0xF4)),
                                          ("radar", (0x7A, 0x52, 0x30)), ("filter", (0xD8, 0x1B, 0x60))])
def test_preview_shows_periodic_faces_layers_monitors_and_ports(name, colour):
    moltwave("check", CONFIGS / f"{name}.cfg", "--set", "time.end=1e-9" if name == "filter" else "title=a", "--preview",
             "a.png")
    assert (np.abs(np.array(Image.open("a.png").convert("RGB"))[:, :740].astype(int) - colour).max(2) < 40).sum() > 300


def test_a_mode_has_arrows_over_its_magnitude():
    moltwave("eigen", CONFIGS / "tesla.cfg", "--count", 1, "--set", "grid.spacing=3", "-o", "modes.h5")
    dark = [(picture("render", "modes.h5", *flags, "-o")[130:200, 330:500].sum(2) < 250).sum()
            for flags in ([], ["--scalar", "--limit", 9])]
    assert dark[0] > 100 and dark[1] == 0
