"""Builds the C libraries of this checkout with CMake, and puts them inside the package.

Set UPWASH_BUILD to the folder of an existing build to take them from there.
"""
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parents[3]


def version() -> str:
    found = re.search(r"project\(Upwash VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())
    if not found:
        raise RuntimeError("install this package from a checkout of Upwash")
    return found[1]


def copy_libraries(build: Path, package: Path) -> None:
    soname = "libupwash_case.so." + version().rpartition(".")[0]
    for name in ("libupwash_python.so", soname):
        shutil.copy(build / "lib" / name, package / name)


class BuildWithLibraries(build_py):
    def run(self) -> None:
        super().run()
        package = Path(self.build_lib) / "upwash"
        if "UPWASH_BUILD" in os.environ:
            copy_libraries(Path(os.environ["UPWASH_BUILD"]), package)
            return
        with tempfile.TemporaryDirectory() as build:
            subprocess.run(["cmake", "-S", ROOT, "-B", build, "-DUPWASH_PETSC=OFF"], check=True)
            subprocess.run(["cmake", "--build", build, "--target", "upwash_python",
                            "--parallel", str(os.cpu_count() or 1)], check=True)
            copy_libraries(Path(build), package)


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(version=version(), cmdclass={"build_py": BuildWithLibraries}, distclass=PlatformDistribution)
