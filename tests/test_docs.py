"""The manual's examples run, and what it promises of the tree holds."""
import os
import re
import shutil

import numpy as np
import pytest

from harness import BUILD, CONFIGS, ROOT, Result, moltwave, report, run, write


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)


def shell(page):
    environment = dict(os.environ, PATH=f"{BUILD}:{os.environ['PATH']}")
    return moltwave("-ec", "".join(blocks(page, "sh")), program="bash", env=environment)


@pytest.mark.long
def test_tutorial():
    write(blocks("tutorial.md", "cfg")[0], "drum.cfg")
    done = shell("tutorial.md")
    notes = [float(note) for note in re.findall(r"^0\.53\d+", done.stdout, re.M)]
    assert f"{notes[0]:.3f} {notes[1]:.5f}" == "0.534 0.53416" and "warning" not in done.stderr


def test_h5py_and_xarray_examples():
    shell("results.md")
    assert len(blocks("results.md", "python")) == 2
    for block in blocks("results.md", "python"):
        exec(block, {})


def test_every_key_is_in_the_manual_and_the_reference_scenario():
    keys = set(re.findall(r'\{"(\w+)", MW_KEY', (ROOT / "src/scenario/keys.c").read_text()))
    assert len(keys) > 50
    for page in (ROOT / "man/moltwave.cfg.5", CONFIGS / "reference.cfg"):
        assert keys - set(re.findall(r"\w+", page.read_text())) == set()


def test_includes_run_one_way():
    rows = re.findall(r"^\| (`\w+`(?:, `\w+`)?) \|", (ROOT / "docs/architecture.md").read_text(), re.M)
    folders = re.findall(r"\w+", " ".join(rows))
    for path in (ROOT / "src").glob("*/*.[ch]"):
        included = set(re.findall(r'#include "(\w+)/', path.read_text()))
        assert included <= set(folders[:folders.index(path.parent.name) + 1]), path


def test_released_files_open_and_resume():
    shutil.copytree(ROOT / "tests/released", ".", dirs_exist_ok=True)
    assert report("info", "v1.h5")["snapshots"] == 3
    scenario = ROOT / "tests/released/v1.cfg"
    resumed, fresh = run(scenario, "time.end=1", out="v1.h5", flags=["--resume"]), run(scenario, "time.end=1")
    assert resumed.run_id != fresh.run_id and not os.path.exists("v1.prev.h5")
    for name in ("u", "probes/u", "transform/real"):
        np.testing.assert_allclose(resumed[name], fresh[name], rtol=0, atol=1e-13)


def test_a_released_run_keeps_its_layers():
    shutil.copytree(ROOT / "tests/released", ".", dirs_exist_ok=True)
    for end in (30, 60):  # the second time, from a checkpoint of today's format
        resumed = run(ROOT / "tests/released/v1-layers.cfg", f"time.end={end}", out="v1-layers.h5", flags=["--resume"])
    np.testing.assert_allclose(resumed["probes/u"], Result("v1-layers-end.h5")["probes/u"], rtol=1e-12, atol=1e-13)


@pytest.mark.long
def test_the_readme_s_scenario_runs():
    result = run(re.search("```cfg\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1])
    assert result.error_estimate < 1e-3 and result.warnings == ""


@pytest.mark.long
def test_the_cavity_is_tuned():
    printed = shell("cavities.md").stdout
    assert f"{float(re.search('parameters.equator = ([0-9.]+)', printed)[1]):.2f}" == "103.37"
    assert float(re.findall(r"^1\d{9}\.?\d*", printed, re.M)[1]) == pytest.approx(1.3e9, abs=6e4)


@pytest.mark.long
def test_the_studies_run():
    assert shell("studies.md").stdout.count("complete") == 6 and os.path.exists("tuning.svg")
