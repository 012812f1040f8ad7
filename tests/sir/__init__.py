from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from types import MappingProxyType

import numpy as np

from simsuite.core.kernel import kernel
from simsuite.core.model import Chart, Job, Model, Output, Rows, Sample, Simulation
from simsuite.core.parameters import parameter
from simsuite.core.reading import Reading
from simsuite.core.results import Results
from simsuite.core.samplers import binomial
from simsuite.core.scenario import Finding, Scenario
from simsuite.core.streams import Stream, seed_stream
from simsuite.core.tables import grid
from simsuite.formats.delimited import read_delimited

TRANSMISSION = 0  # a stream's purpose


class SirScenario(Scenario):
    model = "sir"

    population: int = parameter("People", unit="people", gt=0, le=10**10)
    infected: int = parameter("Infectious on the first day", 10, unit="people", ge=0)
    r0: float = parameter("Basic reproduction number", ge=0)
    recovery: float = parameter("Chance of recovering", 0.25, unit="per day", gt=0, le=1)
    days: int = parameter("Length of the run", 200, unit="days", ge=1, le=10_000)

    def review(self) -> Iterator[Finding]:
        if self.infected > self.population:
            yield Finding("error", f"{self.infected} is more than the population.", ("infected",))


@kernel
def run_epidemic(
    people: int, infectious: int, r0: float, recovery: float, stream: Stream, cases: np.ndarray
) -> None:
    susceptible = people - infectious
    for day in range(len(cases)):
        risk = -np.expm1(-r0 * recovery * infectious / people)
        cases[day] = binomial(stream, susceptible, risk)
        susceptible -= cases[day]
        infectious += cases[day] - binomial(stream, infectious, recovery)


class SirSimulation(Simulation[SirScenario, tuple[range, np.ndarray]]):
    def chunk_size(self) -> int:
        return 16

    def simulate(self, replicates: range) -> tuple[range, np.ndarray]:
        s, stream = self.scenario, np.empty(4, np.uint64)
        cases = np.empty((len(replicates), s.days), np.int64)
        for replicate, row in zip(replicates, cases, strict=True):
            seed_stream(stream, self.job.seed, replicate, TRANSMISSION)
            run_epidemic(s.population, s.infected, s.r0, s.recovery, stream, row)
        return replicates, cases

    def tabulate(self, batch: tuple[range, np.ndarray]) -> Rows:
        replicate, cases = np.array(batch[0]) + 1, batch[1]
        yield "summary", {"replicate": replicate, "infections": cases.sum(axis=1)}
        if "daily" in self.job.tables:
            keys = grid(replicate=replicate, day=np.arange(1, self.scenario.days + 1))
            yield "daily", {**keys, "infections": cases.ravel()}


class Sir(Model[SirScenario]):
    scenario_type = SirScenario
    verification = "Checked against the final-size relation."
    outcomes = MappingProxyType({"infections": "People infected during the run"})
    samples = (Sample("sir.csv"),)
    key_columns = frozenset({"replicate", "day"})

    def sample_folder(self) -> Path:
        return Path(__file__).parent / "sample"

    def read(self, path: Path, reading: Reading) -> None:
        sheet = read_delimited(path, reading)
        columns, rows = sheet.table({"name": ["name"], "value": ["value"]})
        for row in rows:
            name = row.cell(columns["name"])
            reading.data[name] = sheet.number(row, columns["value"], reading)
            reading.places[name,] = sheet.place(row)

    def outputs(self, scenario: SirScenario, clock: datetime) -> list[Output]:
        return [Output("daily", "daily.csv", "New infections by replicate and day")]

    def simulation(self, job: Job[SirScenario]) -> SirSimulation:
        return SirSimulation(job)

    def figures(self, results: Results) -> Iterator[Chart]:
        from simsuite.core.plotting import new_figure

        figure, (axes,) = new_figure()
        axes.hist(results.summary["infections"], bins=30)
        axes.set(xlabel="Final size (people)", ylabel="Replicates")
        yield Chart("final_size", figure, "How many people each replicate infected.")


MODEL = Sir()
