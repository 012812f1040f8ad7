"""One of the two runs, ready to simulate any of its replicates."""

from typing import NamedTuple

import numpy as np

from simsuite.models.communityflu.community import Community
from simsuite.models.communityflu.engine import layout
from simsuite.models.communityflu.engine.epidemic import run_epidemics
from simsuite.models.communityflu.rates import make_rates, make_rules
from simsuite.models.communityflu.scenario import CommunityFluScenario

_BLOCK = 512  # cases whose contacts are followed together; their lists stay in the nearest cache


class Outbreaks(NamedTuple):
    counts: np.ndarray  # by replicate, day and layout.COUNTS
    closures: np.ndarray  # layout.CLOSURE
    last_onsets: np.ndarray  # each person's first infectious day in the last replicate, or 0


class Epidemics:
    def __init__(
        self, scenario: CommunityFluScenario, community: Community, seed: int, intervening: bool
    ) -> None:
        self._days, self._seed, self._town = scenario.days, seed, community.town
        self._children = len(community.school_numbers)
        self._rules = make_rules(scenario, intervening)
        self._rates = make_rates(scenario, community, intervening)

    def simulate(self, replicates: range) -> Outbreaks:
        rules, people = self._rules, len(self._town.people)
        children = self._children if rules.days_closed else 0
        status = layout.Status(
            np.empty(people, np.int16),
            np.zeros(people if rules.quarantines else 0, layout.CONFINEMENT),
            np.empty(children, layout.SCHOOL),
        )
        lists = layout.Lists(
            np.empty(people, layout.CASE),
            np.empty(people, layout.CASE),
            np.empty(_BLOCK, layout.SOURCE),
            np.empty(_BLOCK, layout.CONTACT),
        )
        counts = np.zeros((len(replicates), self._days, layout.COUNTS), np.int32)
        closures = np.empty(len(replicates) * children, layout.CLOSURE)  # each takes an illness
        run, stream = np.zeros(1, layout.RUN)[0], np.empty(4, np.uint64)
        run["replicate"] = replicates.start
        run_epidemics(
            rules, run, self._town, self._rates, status, lists, stream, self._seed, counts, closures
        )
        return Outbreaks(counts, closures[: run["closures"]].copy(), status.onset)
