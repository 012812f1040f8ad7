"""All that decides a sweep's numbers, in a form that can travel to a worker."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from simsuite.core.errors import MOST_PROBLEMS_SHOWN, InputError, Problem
from simsuite.core.model import Job, Model, Simulation
from simsuite.core.reading import Reading
from simsuite.core.scenario import Scenario
from simsuite.models import get_model
from simsuite.studies.sweep.design import Design
from simsuite.studies.sweep.starts import CLOCK

MOST_WARNINGS = 20


@dataclass(frozen=True)
class Study:
    starts: list[Scenario]  # one for each named scenario
    design: Design
    tables: tuple[str, ...]  # kept beside the summary

    @functools.cached_property
    def model(self) -> Model[Any]:
        return get_model(self.starts[0].model)

    def scenario(self, index: int) -> Scenario:
        start = self.starts[self.design.start_of(index)]
        return start.replace(changes) if (changes := self.design.overrides(index)) else start

    def simulation(
        self, scenario: Scenario, replicates: range, threads: int = 1
    ) -> Simulation[Any, Any]:
        if not scenario.stochastic and scenario.replicates != 1:
            scenario = scenario.replace({"replicates": 1})
        tables = {"summary"}
        if self.tables:
            offered = self.model.outputs(scenario, CLOCK)
            tables.update(output.name for output in offered if output.name in self.tables)
        assert scenario.seed is not None
        job = Job(scenario, scenario.seed, replicates, frozenset(tables), threads, CLOCK)
        return self.model.simulation(job)

    def __reduce__(self) -> tuple[Any, ...]:
        """Scenarios travel as plain data: what they know of their files stays here."""
        data = [(start.model_dump(mode="json"), start.origin.changes) for start in self.starts]
        return _rebuild, (type(self.starts[0]), data, self.design, self.tables)


def _rebuild(
    kind: type[Scenario], data: list[tuple[Any, Any]], design: Design, tables: tuple[str, ...]
) -> Study:
    readings = [Reading(data=values, changes=changes) for values, changes in data]
    return Study([kind.from_reading(reading) for reading in readings], design, tables)


class Survey(NamedTuple):
    """What validating every scenario found."""

    stochastic: int  # how many are
    example: int  # the first stochastic one, if any is
    warnings: list[str]


def survey(study: Study, advance: Callable[[int], object] = lambda count: None) -> Survey:
    """Validate every scenario, or raise InputError with the first few that are wrong."""
    design, stochastic, example = study.design, 0, 0
    problems: dict[Problem, int] = {}  # -> the first scenario that has it
    warnings = dict.fromkeys(warning for start in study.starts for warning in start.warnings)
    for index in range(design.count):
        try:
            scenario = study.scenario(index)
        except InputError as error:
            for problem in error.problems:
                problems.setdefault(problem, index)
            if len(problems) >= MOST_PROBLEMS_SHOWN:
                break
        else:
            if scenario.stochastic:
                example = example if stochastic else index
                stochastic += 1
            if len(warnings) < MOST_WARNINGS:
                warnings.update(dict.fromkeys(scenario.warnings))
        advance(1)
    if problems:
        raise InputError(
            Problem(place, f"{message} First in {design.describe(index)}.")
            for (place, message), index in problems.items()
        )
    return Survey(stochastic, example, list(warnings))
