"""All that decides a sweep's numbers, in a form that can travel to a worker."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from simsuite.core.errors import MOST_PROBLEMS_SHOWN, InputError, Problem
from simsuite.core.model import Job, Model, Simulation
from simsuite.core.reading import Reading
from simsuite.core.scenario import Finding, Scenario
from simsuite.models import get_model
from simsuite.studies.sweep.design import Design
from simsuite.studies.sweep.starts import CLOCK
from simsuite.studies.sweep.variation import Variation

MOST_WARNINGS = 20

_SUMMARY = frozenset({"summary"})


@dataclass(frozen=True)
class Study:
    starts: list[Scenario]  # one for each named scenario
    design: Design
    tables: tuple[str, ...]  # kept beside the summary

    @functools.cached_property
    def model(self) -> Model[Any]:
        return get_model(self.starts[0].model)

    @functools.cached_property
    def _variations(self) -> list[Variation]:
        """They know no file's name, so that a task's messages are the same on any worker."""
        kind, changes = type(self.starts[0]), self.design.changes
        return [Variation(_from_plain(kind, *_plain(start)), changes) for start in self.starts]

    def varied(self, index: int, values: Sequence[Any]) -> Scenario:
        """The quick way to a scenario, from its row of `design.values`. It is not reviewed."""
        return self._variations[index % len(self.starts)](values)

    def scenario(self, index: int) -> Scenario:
        """The thorough way, whose messages name the place in the plan or the input."""
        return self.starts[self.design.start_of(index)].replace(self.design.overrides(index))

    def simulation(
        self, scenario: Scenario, replicates: range, threads: int = 1
    ) -> Simulation[Any, Any]:
        if not scenario.stochastic and scenario.replicates != 1:
            scenario = scenario.replace({"replicates": 1})
        tables = _SUMMARY
        if self.tables:
            offered = self.model.outputs(scenario, CLOCK)
            tables |= {output.name for output in offered if output.name in self.tables}
        assert scenario.seed is not None
        job = Job(scenario, scenario.seed, replicates, tables, threads, CLOCK)
        return self.model.simulation(job)

    def __reduce__(self) -> tuple[Any, ...]:
        """Scenarios travel as plain data: what they know of their files stays here."""
        data = [_plain(start) for start in self.starts]
        return _rebuild, (type(self.starts[0]), data, self.design, self.tables)


def _plain(scenario: Scenario) -> tuple[Any, Any]:
    return scenario.model_dump(mode="json"), scenario.origin.changes


def _from_plain(kind: type[Scenario], data: Any, changes: Any) -> Scenario:
    return kind.from_reading(Reading(data=data, changes=changes))


def _rebuild(kind: type[Scenario], data: list[Any], design: Design, tables: Any) -> Study:
    return Study([_from_plain(kind, *each) for each in data], design, tables)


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
    reviewed: set[Finding] = set()
    for index, values in design.values(range(design.count)):
        try:
            scenario = study.varied(index, values)
            for finding in scenario.review():
                is_news = finding.level == "warning" and finding not in reviewed
                if finding.level == "error" or (is_news and len(reviewed) < MOST_WARNINGS):
                    warnings.update(dict.fromkeys(study.scenario(index).warnings))
                    reviewed.add(finding)
        except InputError as error:
            for problem in _placed(study, index, error):
                problems.setdefault(problem, index)
            if len(problems) >= MOST_PROBLEMS_SHOWN:
                break
        else:
            if scenario.stochastic:
                example = example if stochastic else index
                stochastic += 1
        advance(1)
    if problems:
        raise InputError(
            Problem(place, f"{message} First in {design.describe(index)}.")
            for (place, message), index in problems.items()
        )
    return Survey(stochastic, example, list(warnings))


def _placed(study: Study, index: int, error: InputError) -> list[Problem]:
    try:
        study.scenario(index)
    except InputError as placed:
        return placed.problems
    return error.problems
