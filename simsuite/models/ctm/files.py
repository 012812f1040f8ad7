"""What a run can write."""

import functools

from simsuite.core.model import Output
from simsuite.models.ctm.scenario import CtmScenario


def outputs(scenario: CtmScenario) -> list[Output]:
    return list(_outputs(scenario.monte_carlo))


@functools.cache
def _outputs(monte_carlo: bool) -> tuple[Output, ...]:
    sheets = ("model_results", "results_stdev")[: 1 + monte_carlo]
    mean = ", as the mean of the runs" * monte_carlo
    common = (
        Output("results", "results.xlsx", "The original's workbook", native=True, needs=sheets),
        Output("model_results", None, f"Its sheet Model Results{mean}"),
        Output("compartments", "compartments.csv", f"People by day, age and compartment{mean}"),
        Output("daily", "daily.csv", f"New cases, recoveries and deaths{mean}", plotted=True),
    )
    if not monte_carlo:
        return *common, Output("flows", "flows.csv", "Model Results, unrounded", default=False)
    return (
        *common,
        Output("results_stdev", None, "The workbook's sheet ResultsStdev"),
        Output(
            "bands",
            "bands.csv",
            "Mean, standard deviation and quantiles of the daily curves",
            formats={"*": "%.7g"},
            plotted=True,
        ),
    )
