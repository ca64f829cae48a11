"""The command line itself, and the scripts that run studies."""
import csv
import io
import os
import pty
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import BUILD, CONFIGS, DIRICHLET_DISK, PROGRAM, ROOT, moltwave, report, write

COMMANDS = ["run", "check", "example", "info", "diff", "probes", "modes", "render"]


def test_unit_tests():
    done = subprocess.run([BUILD / "tests/unit/unit"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_and_the_manual_has_every_option(command):
    text = moltwave(command, "--help").stdout
    assert f"moltwave {command}" in text.split("Examples:")[1] and command in moltwave("--help").stdout
    manual = (ROOT / "man/moltwave.1").read_text()
    assert [option for option in re.findall(r"^  .{3} --(\w+)", text, re.M) if f"Fl -{option}" not in manual] == []


def test_version():
    assert re.fullmatch(r"moltwave \d+\.\d+\.\d+\n", moltwave("--version").stdout)


@pytest.mark.parametrize("arguments, cause", [
    ([], "Usage"), (["rnu"], "did you mean 'run'?"), (["run"], "usage"), (["run", "a.cfg"], "cannot read 'a.cfg'"),
    (["run", "a.cfg", "--refnie=1"], "did you mean --refine?"), (["run", "a.cfg", "--threads", "0"], "at least 1"),
    (["example", "cavty"], "did you mean 'cavity'?")])
def test_bad_usage(arguments, cause):
    done = moltwave(*arguments, status=2)
    assert cause in done.stderr and done.stdout == ""


def test_check_foretells_the_run():
    planned, done = report("check", write(DIRICHLET_DISK)), report("run", "case.cfg")
    for key in ("active_nodes", "steps", "snapshots", "beta"):
        assert planned[key] == done[key]
    assert planned["output_bytes"] == pytest.approx(os.path.getsize("case.h5"), rel=0.1)
    assert report("check", "case.cfg", "--set", "scheme.splitting=none")["memory_bytes"] > 5 * planned["memory_bytes"]


def test_progress_shows_on_a_terminal_only():
    arguments = ["run", write(DIRICHLET_DISK), "--set", "time.end=2e4", "--set", "output={}"]
    ours, theirs = pty.openpty()
    with subprocess.Popen([PROGRAM, *arguments], stderr=theirs, env=dict(os.environ, TERM="xterm")) as process:
        os.close(theirs)
        shown = b""
        while b"remaining" not in shown:
            shown += os.read(ours, 1000)
        process.kill()
    assert b"%" in shown
    done = moltwave("run", "case.cfg")
    assert "\r" not in done.stderr and "case.h5: 21 snapshots" in done.stdout


@pytest.mark.parametrize("words, expected", [("moltwave re", "render"), ("moltwave run --res", "--resume"),
                                             ("moltwave example cav", "cavity"), ("moltwave run ca", "case.cfg")])
def test_completion(words, expected):
    write("")
    script = 'source "$1"; COMP_WORDS=($3); COMP_CWORD=$((${#COMP_WORDS[@]} - 1));' \
             '_moltwave "$2" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"'
    arguments = ["bash", "-c", script, "-", ROOT / "scripts/moltwave.bash", PROGRAM, words]
    assert subprocess.check_output(arguments, text=True).split() == [expected]


def study(name, *arguments, status=0):
    done = moltwave(*arguments, "--csv", program=ROOT / f"scripts/{name}.sh", status=status,
                    env=dict(os.environ, MOLTWAVE=PROGRAM))
    return list(csv.DictReader(io.StringIO(done.stdout))), done.stderr


@pytest.mark.long
def test_refine_against_exact_skips_what_is_unchanged():
    os.mkdir("a b")
    path = shutil.copy(CONFIGS / "bessel.cfg", "a b/my $case.cfg")
    rows, log = study("refine", path, "--levels", 3, "--jobs", 2)
    assert [float(row["spacing"]) for row in rows] == [0.025, 0.0125, 0.00625] and log.count("running") == 3
    assert [float(row["order"]) for row in rows[1:]] == pytest.approx([2, 2], abs=0.05)
    again, log = study("refine", path, "--levels", 3)
    assert again == rows and "running" not in log
    write(open(path).read().replace("cfl = 2", "cfl = 4"), path)
    assert study("refine", path, "--levels", 2)[1].count("running") == 2


def test_refine_against_finer_runs():
    rows, _ = study("refine", write(DIRICHLET_DISK.replace("exact", "# exact")), "--levels", 2)
    assert float(rows[1]["order"]) == pytest.approx(2, abs=0.05)


def test_sweep_reports_failed_runs():
    rows, log = study("sweep", write(DIRICHLET_DISK), "grid.cells=[20,30],40", "scheme.order=2,3", status=1)
    assert [(row["grid.cells"], row["status"]) for row in rows] == [
        ("[20,30]", "complete"), ("[20,30]", "failed"), ("40", "complete"), ("40", "failed")]
    assert "must be 2 or 4" in log


def test_listed_commands_run_anywhere():
    arguments = [write(DIRICHLET_DISK, "it's.cfg"), "title=$(touch oops),b"]
    listed = moltwave(*arguments, "--commands", program=ROOT / "scripts/sweep.sh",
                      env=dict(os.environ, MOLTWAVE=PROGRAM))
    subprocess.run(["sh", "-e"], input=listed.stdout, text=True, check=True)
    assert study("sweep", *arguments)[1].count("skipping") == 2 and not os.path.exists("oops")


def test_listing_commands_refuses_an_unknown_key():
    done = moltwave(write(DIRICHLET_DISK), "time.clf=1,2", "--commands", program=ROOT / "scripts/sweep.sh", status=2,
                    env=dict(os.environ, MOLTWAVE=PROGRAM))
    assert done.stdout == "" and "unknown key 'time.clf'" in done.stderr


def libraries_without(*hidden):
    """An environment in which pkg-config lacks some."""
    os.mkdir("pc")
    folders = subprocess.check_output(["pkg-config", "--variable", "pc_path", "pkg-config"], text=True)
    for folder in folders.strip().split(":"):
        for path in Path(folder).glob("*.pc"):
            if not any(word in path.name for word in hidden) and not os.path.lexists(f"pc/{path.name}"):
                os.symlink(path, f"pc/{path.name}")
    return dict(os.environ, PKG_CONFIG_LIBDIR=os.path.abspath("pc"), TARGET="config.h")


@pytest.mark.long
def test_a_build_notices_packages_that_came_later():
    subprocess.run([ROOT / "scripts/build.sh", "b"], env=libraries_without("cmocka"), check=True)
    assert "-lcmocka" not in Path("b/Makefile").read_text()
    subprocess.run([ROOT / "scripts/build.sh", "b"], env=dict(os.environ, TARGET="config.h"), check=True)
    assert "-lcmocka" in Path("b/Makefile").read_text()


@pytest.mark.long
def test_mpicc_needs_no_pc_file():
    subprocess.run([ROOT / "scripts/build.sh", "b", "--with-mpi", "CC=mpicc"], env=libraries_without("mpi"), check=True)
    assert "#define HAVE_MPI 1" in Path("b/config.h").read_text()
