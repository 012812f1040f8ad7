"""One self-contained HTML page for a result folder of any kind.

`page` says what a page holds, `rendering` turns it into HTML, and `sections` has the parts that
the kinds of folder share. A new kind is one module that builds a Page, and one line in STUDIES.
"""

import importlib
from pathlib import Path

from simsuite.core.errors import InputError, Problem
from simsuite.core.record import SWEEP_NOTE
from simsuite.core.staging import Staging
from simsuite.pipeline.running import Listener
from simsuite.studies.records import FIT_RECORD, SWEEP_RECORD, records_in

REPORT = "report.html"

# The file that marks a kind of folder -> the module whose `page(folder) -> Page` describes it.
# A folder with none of them is a single run's.
STUDIES: dict[str, str] = {
    FIT_RECORD: "simsuite.studies.fit.page",
    SWEEP_RECORD: "simsuite.studies.sweep.page",
}


def write_report(
    source: Path, target: Path | None = None, listener: Listener | None = None
) -> Path:
    """Write the page of a result folder, or of one run's record, and give its path."""
    from simsuite.studies.report.rendering import write_page
    from simsuite.studies.report.run_page import run_page
    from simsuite.studies.report.stored_run import StoredRun

    if not source.exists():
        raise InputError.at(source, "no such folder.")
    folder = source if source.is_dir() else source.parent
    marks = [m for m in STUDIES if (folder / m).is_file() and source in (folder, folder / m)]
    run = None if marks else StoredRun(_find_record(source))
    if run and SWEEP_NOTE in run.record.notes:  # its summary is no single run's
        run, marks = None, [SWEEP_RECORD]
    target = target or folder / (run.name_beside(REPORT) if run else REPORT)
    if target.suffix.casefold() not in (".html", ".htm"):
        raise InputError.at(target, "the report's name must end in .html.")
    with Staging(target.parent) as staging:
        draft = staging.path(target.name)
        if run:
            page = run_page(run.results(listener or Listener()), run.record, run.path.name)
        else:
            page = importlib.import_module(STUDIES[marks[0]]).page(folder)
        write_page(page, draft)
        staging.commit()
    return target


def _find_record(source: Path) -> Path:
    if not source.is_dir():
        return source
    records = [source / "run.json"] if (source / "run.json").is_file() else records_in(source)
    if len(records) == 1:
        return records[0]
    if not records:
        raise InputError.at(source, "there is no run.json here. Name a folder of results.")
    raise InputError(
        Problem(str(source), f"several runs share this folder. Use: simsuite report {record}")
        for record in records
    )
