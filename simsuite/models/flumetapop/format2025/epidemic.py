"""A 2025 scenario as arrays."""

from collections.abc import Collection
from typing import Any

import numpy as np

from simsuite.models.flumetapop.engine.cohorts import Cohorts, Records
from simsuite.models.flumetapop.epidemic import Epidemic
from simsuite.models.flumetapop.format2025.engine import run_days
from simsuite.models.flumetapop.format2025.schedules import humidity
from simsuite.models.flumetapop.format2025.season import ALERT, CELL_PARAMETERS, Season
from simsuite.models.flumetapop.format2025.twister import new_twisters


class Epidemic2025(Epidemic):
    def __init__(self, scenario: Any, seed: int) -> None:
        super().__init__(scenario, seed)
        reduces = not scenario.legacy
        alerts = [
            (
                s.beta_reduct_threshold,
                s.beta_reduct_size * (s.beta_reduct and reduces),
                s.beta_reduct_lasts,
            )
            for s in scenario.subpops.values()
        ]
        self.season = Season(
            initial=self._initial(),
            cells=self._cells(CELL_PARAMETERS),
            methods=self._methods(truncates=scenario.legacy),
            mixing=self._mixing(),
            humidity=humidity(self.dates),
            alerts=np.array(alerts, ALERT),
            risks=scenario.num_risk_groups,
            renewals=self._renewals(),
        )
        self.replays = scenario.legacy and scenario.stochastic  # the original's random numbers
        self._twisters = new_twisters(seed, 0) if scenario.legacy else None
        self._next_replicate: int | None = None

    def run_all(self, replicates: range, details: Collection[str] = ()) -> Records:
        """In a replay each replicate draws on from the last, so earlier ones may have to run."""
        if self.replays and replicates.start != self._next_replicate:
            self._twisters = new_twisters(self.seed, len(self.scenario.subpops))
            for replicate in range(replicates.start):
                super().run_all(range(replicate, replicate + 1))
        self._next_replicate = replicates.stop
        return super().run_all(replicates, details)

    def _advance(self, cohorts: Cohorts, records: Records, first: int, last: int) -> None:
        run_days(self.season, cohorts, records, first, last, self._twisters)
