"""Runs clang-tidy on every C source of a configured build: tidy.py BUILD_FOLDER.

A source that is compiled once per instruction set or scalar type is checked in one variant.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def entries(build: Path) -> list[dict[str, str]]:
    """One entry of the compilation database for each source of the project, without GCC's
    optimisation flags, which Clang refuses."""
    chosen: dict[str, dict[str, str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        path = Path(entry["file"])
        if path.suffix == ".c":
            entry["command"] = re.sub(r" (-f(?!openmp)|--param=)\S+", "", entry["command"])
            # A variant is a generated file whose whole text includes the real source.
            chosen[path.read_text() if build in path.parents else str(path)] = entry
    return list(chosen.values())


def check(database: str, source: str) -> bool:
    """Whether the source is clean; prints the findings if not."""
    settings = Path(__file__).resolve().parent.parent / ".clang-tidy"
    command = ["clang-tidy", "--quiet", f"--config-file={settings}", "-p", database, source]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    chosen = entries(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as database, ThreadPoolExecutor(os.cpu_count()) as workers:
        (Path(database) / "compile_commands.json").write_text(json.dumps(chosen))
        clean = list(workers.map(lambda entry: check(database, entry["file"]), chosen))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} sources are clean")
    return 0 if clean and all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
