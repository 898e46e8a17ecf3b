"""The cases and systems that benchmarks run on: the user's own, or ones generated here."""

from pathlib import Path

from . import launch

GENERATED: dict[str, str] = {}
DEFAULT = list(GENERATED)


def system(name: str, out: Path) -> Path:
    """The folder of an exported system."""
    if (Path(name) / "A.petsc").exists():
        return Path(name).resolve()
    raise launch.Failure(f"'{name}' is not a folder with A.petsc")
