"""What the Python tests of cases share: the program, and a small case in a temporary folder."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("UPWASH_BUILD", ROOT / "build"), "upwash")
CASE = "[mesh]\nfile = grid.su2\n[flow]\nmodel = laminar\nmach = 0.4\nalpha = 2\nreynolds = 200\n"


def command(*words, ranks=1):
    launch = [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
    return launch + [str(PROGRAM)] + [str(word) for word in words]


class CaseTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        temporary = tempfile.TemporaryDirectory(prefix="upwash ")
        cls.addClassCleanup(temporary.cleanup)
        cls.folder = Path(temporary.name)
        cls.case = cls.folder / "case.ini"
        cls.case.write_text(CASE)
        subprocess.run(command("mesh", "airfoil", "naca0012", "--around", 24, "--wake", 5,
                               "--layers", 12, "--first-spacing", 0.01, "--far-field", 10,
                               "--out", cls.folder / "grid.su2"), check=True, capture_output=True)
