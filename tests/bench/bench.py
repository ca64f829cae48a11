"""Prints the tables of docs/performance.md. Usage: bench.py [PART ...]."""
import importlib
import os
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="Agg")
warnings.filterwarnings("ignore", "The value of the smallest subnormal")  # Meep flushes them
sys.path.append(str(Path(__file__).resolve().parent.parent))

PARTS = "travel", "answers", "resonances", "errors", "rates", "speed", "choices", "growth"

if __name__ == "__main__":
    home = os.getcwd()
    parts = [importlib.import_module(name) for name in sys.argv[1:] or PARTS]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for part in parts:
            part.main()
            print()
        if os.path.exists("error-time.png"):
            shutil.copy("error-time.png", home)
        os.chdir(home)
