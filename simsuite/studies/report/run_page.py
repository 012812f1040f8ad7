"""The page of a single run."""

from datetime import datetime
from pathlib import Path, PureWindowsPath

import numpy as np

from simsuite.core.record import RunRecord
from simsuite.core.results import Results
from simsuite.core.tables import as_array
from simsuite.models import REGISTRY, get_model
from simsuite.pipeline.running import Extra
from simsuite.studies.report import REPORT
from simsuite.studies.report.page import (
    Block,
    Headline,
    Headlines,
    Page,
    Remarks,
    Section,
    Table,
    Text,
)
from simsuite.studies.report.rendering import readable, write_page
from simsuite.studies.report.sections import (
    parameters_section,
    reproduce_section,
    verification_section,
    warnings_section,
)

_ENOUGH_FOR_PERCENTILES = 40  # with fewer, 2.5% of the replicates is less than one


def report_extra(shared_folder: bool = False) -> dict[str, Extra]:
    """The `Request.extras` that add the report to a run's files."""

    def write(results: Results, record: RunRecord, path: Path) -> None:
        name, clock = "run.json", record.clock or datetime.now()
        if shared_folder:
            name = get_model(record.model).shared_name(results.scenario, clock, name)
        write_page(run_page(results, record, name), path)

    return {REPORT: write}


def run_page(results: Results, record: RunRecord, record_name: str = "run.json") -> Page:
    scenario, model = results.scenario, get_model(record.model)
    count = f"{record.replicates:,} replicate{'s' * (record.replicates > 1)}, seed {record.seed}"
    facts = [
        REGISTRY[model.name].summary.rstrip("."),
        count if scenario.stochastic else "deterministic",
    ]
    return Page(
        PureWindowsPath(record.input).name or model.name,  # it splits at either kind of slash
        " · ".join(facts),
        [
            Section("Results", _outcomes(results)),
            warnings_section(results.warnings),
            Section("Figures", list(model.figures(results))),
            Section("Notes", [Remarks([note[:1].upper() + note[1:] for note in record.notes])]),
            parameters_section(scenario),
            verification_section(model),
            reproduce_section(
                ["simsuite", model.name, _as_argument(record_name), "-o", "again"],
                f"In the result folder, with simsuite {record.simsuite_version}. "
                "The input files are not needed.",
            ),
        ],
    )


def _as_argument(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name


def _outcomes(results: Results) -> list[Block]:
    meanings, count = get_model(results.scenario.model).outcomes, results.scenario.replicates
    summary = results.columns("summary")
    columns = {name: as_array(summary[name]).astype(float) for name in meanings if name in summary}
    columns = {name: values[np.isfinite(values)] for name, values in columns.items()}
    headlines = Headlines(
        [_headline(name, meanings[name], values, count) for name, values in columns.items()]
    )
    if count == 1:
        return [headlines]
    header = ["Outcome", "Mean", "Standard error", "Lowest", "25%", "Median", "75%", "Highest"]
    rows = [
        [name, v.mean(), v.std(ddof=1) / v.size**0.5, *np.percentile(v, [0, 25, 50, 75, 100])]
        for name, v in columns.items()
        if v.size > 1
    ]
    interval = "the middle 95% of them" if count >= _ENOUGH_FOR_PERCENTILES else "their range"
    return [
        Text(f"The mean of {count:,} replicates, and {interval}."),
        headlines,
        Table(header, rows, range(1, 8), caption="Standard errors and quartiles", folded=True),
    ]


def _headline(name: str, meaning: str, values: np.ndarray, replicates: int) -> Headline:
    if not values.size:
        return Headline(meaning, np.nan, "not defined in this run", name)
    if replicates == 1:
        return Headline(meaning, values[0], "", name)
    enough = replicates >= _ENOUGH_FOR_PERCENTILES
    low, high = np.percentile(values, [2.5, 97.5] if enough else [0, 100])
    detail = f"{readable(low)} to {readable(high)}"
    if values.size < replicates:
        detail += f", in the {values.size:,} where it is defined"
    return Headline(meaning, values.mean(), detail, name)
