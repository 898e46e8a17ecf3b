"""Runs clang-tidy on every C source of a configured build: tidy.py BUILD_FOLDER.

A source that is compiled once per instruction set or scalar type is checked in one variant.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def sources(build: Path) -> list[Path]:
    """One file of the compilation database for each source of the project."""
    chosen: dict[str, Path] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        path = Path(entry["file"])
        if path.suffix == ".c":
            # A variant is a generated file whose whole text includes the real source.
            chosen[path.read_text() if build in path.parents else str(path)] = path
    return sorted(chosen.values())


def check(build: Path, source: Path) -> bool:
    """Whether the source is clean; prints the findings if not."""
    settings = Path(__file__).resolve().parent.parent / ".clang-tidy"
    command = ["clang-tidy", "--quiet", f"--config-file={settings}", "-p", str(build), str(source)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    with ThreadPoolExecutor(os.cpu_count()) as workers:
        clean = list(workers.map(lambda source: check(build, source), sources(build)))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} sources are clean")
    return 0 if clean and all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
