"""Takes finished runs into the stored records, and rewrites the page and its pictures."""

import json
from pathlib import Path

from benchmarks.launch import ROOT, Failure, Row, machine, note
from benchmarks.results import save_json

from . import page, plots
from .catalogue import Case, NoData
from .execute import RECORD, converged, folder_of

FORMAT = 2


def load(path: Path) -> dict[str, Row]:
    """Format 1 names one machine for all its records."""
    stored = json.loads(path.read_text()) if path.exists() else {"format": FORMAT, "rows": {}}
    if stored["format"] > FORMAT:
        raise Failure(f"{path} has format {stored['format']}, from a later version of Upwash")
    return {key: {"machine": stored.get("machine"), **row} for key, row in stored["rows"].items()}


def update_picture(case: Case, records: dict[str, Row], out: Path, figures: Path) -> None:
    """A case shows one run: converged if possible, then with wall values, then the largest."""
    done = [run for run in case.runs if run.key in records]
    if not done:
        return
    best = max(done, key=lambda run: (converged(records[run.key]), bool(run.plot), run.points))
    folder, name = folder_of(best, out), f"verify-{case.name}.svg"
    if not (folder / RECORD).exists():
        return
    try:
        plots.draw(best, folder, figures / name)
    except NoData as lack:
        note(f"{best.key}: no picture: {lack}")
        return
    for run in done:
        records[run.key].pop("picture", None)
    records[best.key]["picture"] = name


def update(cases: list[Case], out: Path, store: Path = ROOT / "cases" / "verification",
           docs: Path = ROOT / "docs") -> None:
    """Runs without results in `out` keep the records that they have."""
    records = load(store / "records.json")
    (docs / "figures").mkdir(parents=True, exist_ok=True)
    for case in cases:
        for run in case.runs:
            path = folder_of(run, out) / RECORD
            if path.exists():
                record = json.loads(path.read_text())
                records[run.key] = {**record, "machine": record.get("machine") or machine()}
        update_picture(case, records, out, docs / "figures")
    save_json(store / "records.json", {"format": FORMAT, "rows": records})
    (docs / "verification.md").write_text(page.text(cases, records), "utf-8")
    note(f"Wrote {docs / 'verification.md'}")
