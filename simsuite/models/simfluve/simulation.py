"""One run of SimFluVE: chunks of simulations, their tables and the sums over all."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simsuite.core.model import Footprint, Job, Output, Rows, Simulation
from simsuite.core.tables import Table
from simsuite.models.simfluve import effectiveness, tables
from simsuite.models.simfluve.engines import CohortEngine, ReplayEngine, Seasons
from simsuite.models.simfluve.files import PERSON_TABLES
from simsuite.models.simfluve.person_tables import PersonTables
from simsuite.models.simfluve.scenario import SimFluVEScenario
from simsuite.models.simfluve.season import Calendar, build_season, randomised
from simsuite.models.simfluve.tables import Incidence
from simsuite.models.simfluve.writer import write_parameters

_PERIODS = ("daily", "monthly", "season")
_MOST_BYTES_WAITING = 64e6  # of one simulation's rows; more is written block by block, in order


class Batch(NamedTuple):
    seasons: Seasons
    incidence: dict[str, Incidence]  # by period
    studies: np.ndarray | None


class SimFluVESimulation(Simulation[SimFluVEScenario, Batch]):
    def __init__(self, job: Job[SimFluVEScenario]) -> None:
        super().__init__(job)
        self.sequential = job.scenario.legacy
        self.calendar = Calendar.of(job.scenario)
        self.season = build_season(job.scenario, self.calendar)
        self._persons = bool(job.tables & PERSON_TABLES) or job.scenario.estimate_ve
        self._few_person_rows = self._bytes_each(PERSON_TABLES) < _MOST_BYTES_WAITING
        self._totals: dict[str, Incidence] = {}
        self._onset_rates: list[np.ndarray] = []
        self._estimates: list[np.ndarray] = []

    def _events_each(self) -> float:
        """About the most that a person has, on average."""
        season = self.season
        chance = np.minimum(season.nfari.max(axis=(2, 3)), 1)
        per_day = (chance / (1 + chance * (season.nfari_days - 1))).max(axis=1)
        return 1 + float(per_day @ np.diff(self.calendar.first_day))

    def _bytes_each(self, names: frozenset[str]) -> float:
        people, days = self.scenario.population, self.season.days
        strata, months = len(self.scenario.strata), self.scenario.months
        sizes = {
            "vaccination": 5 * people + 100 * strata * months,
            "detailed": 44 * people * days,
            "contacts": 42 * people * days,
            "outcomes": 35 * people * self._events_each(),
            "prevalence": 75 * strata * days,
            "daily": 130 * strata * days,
            "monthly": 150 * strata * months,
            "season": 150 * strata,
            "ve_estimates": 270 * (strata + 1),
            "summary": 50,
        }
        return sum(sizes.get(name, 0) for name in names & self.job.tables)

    def _group_days(self) -> int:
        offered = int(self.season.coverage.any(axis=3).sum()) * (1 + self.season.all_or_none)
        days = self.season.days + int(self.season.latent_days.max())
        return (offered + 2 * len(self.scenario.strata)) * days

    def footprint(self) -> Footprint:
        strata, per_person = len(self.scenario.strata), 0.0
        if self._persons or self.sequential:
            per_person = (50 + 25 * self._events_each()) * (1 + self.scenario.estimate_ve)
        if self.job.tables & {"detailed", "contacts"}:
            per_person += 250
        per_thread = per_person * self.scenario.population + 28 * self._group_days()
        simulations = len(self.job.replicates)
        return Footprint(
            memory=simulations * (150 + 200 * (strata + 1) * self.scenario.estimate_ve),
            memory_per_thread=per_thread + 600 * strata * self.season.days,
            disk=simulations * self._bytes_each(self.job.tables),
        )

    def prepare(self) -> None:
        engine = ReplayEngine if self.scenario.legacy else CohortEngine
        self._engine = engine(self.season, self.job.seed)
        if self.scenario.estimate_ve:
            self._trial = engine(randomised(self.season), self.job.seed)

    def chunk_size(self) -> int:
        nanoseconds = 150 * self._group_days() + 5 * self._bytes_each(self.job.tables)
        if self._persons or self.sequential:
            nanoseconds += 300_000 + 100 * self.scenario.population * self._events_each()
        return max(1, min(128, int(3e7 / nanoseconds)))

    def simulate(self, replicates: range) -> Batch:
        seasons, studies = self._engine.run(replicates, self._persons), None
        if self.scenario.estimate_ve:
            trial = self._trial.run(replicates, persons=True)
            studies = effectiveness.conduct_studies(self.scenario, self.job.seed, seasons, trial)
        return Batch(seasons, tables.by_period(self.season, self.calendar, seasons.counts), studies)

    def tabulate(self, batch: Batch) -> Rows:
        wanted, counts = self.job.tables, batch.seasons.counts
        frame = self.season, self.calendar, np.array(batch.seasons.replicates) + 1
        onsets, numbers = batch.incidence["season"].onsets, frame[-1]
        summary = tables.summary_table(counts, onsets, self.scenario.population, numbers)
        if batch.studies is not None:
            estimates = effectiveness.estimate(batch.studies)
            summary = {**summary, **effectiveness.summary_columns(estimates)}
            if "ve_estimates" in wanted:
                table = effectiveness.estimates_table(batch.studies, estimates, numbers)
                yield "ve_estimates", table
        yield "summary", summary
        for period in wanted.intersection(_PERIODS):
            yield period, tables.incidence_table(period, batch.incidence[period], *frame)
        if "prevalence" in wanted:
            yield "prevalence", tables.prevalence_table(counts, *frame)
        if self._few_person_rows:
            yield from self._person_rows(batch.seasons)

    def _person_rows(self, seasons: Seasons) -> Rows:
        for i in range(len(seasons.histories)):
            persons = PersonTables(self.season, self.calendar, seasons, i)
            yield from persons.rows(self.job.tables, self.job.seed)

    def accumulate(self, batch: Batch) -> Rows:
        for period, incidence in batch.incidence.items():
            if self.job.tables & {f"{period}_overall", "bands"}:
                total = self._totals.get(period, (0, 0))
                sums = (np.sum(each, axis=0, keepdims=True) for each in incidence)
                self._totals[period] = Incidence(*map(np.add, total, sums))
        room = tables.BAND_SIMULATIONS - (batch.seasons.replicates[0] - self.job.replicates[0])
        if "bands" in self.job.tables and room > 0:
            self._onset_rates.append(tables.onset_rates(batch.incidence["daily"])[:room])
        if "ve_bias" in self.job.tables and batch.studies is not None:
            self._estimates.append(effectiveness.estimate(batch.studies))
        if not self._few_person_rows:
            yield from self._person_rows(batch.seasons)

    def conclude(self) -> Rows:
        frame = self.season, self.calendar, len(self.job.replicates)
        for period, total in self._totals.items():
            if f"{period}_overall" in self.job.tables:
                yield f"{period}_overall", tables.incidence_table(period, total, *frame)
        if self._onset_rates:
            rates = np.concatenate(self._onset_rates)
            yield "bands", tables.bands_table(self._totals["daily"], rates, self.calendar)
        if self._estimates:
            yield "ve_bias", effectiveness.bias_table(np.concatenate(self._estimates))

    def write(self, output: Output, tables: Mapping[str, Table], path: Path) -> None:
        write_parameters(self.scenario, self.job.clock, path)
