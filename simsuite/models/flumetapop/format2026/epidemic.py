"""A 2026 scenario as arrays."""

from typing import Any

import numpy as np

from simsuite.models.flumetapop.engine.cohorts import Cohorts, Records
from simsuite.models.flumetapop.epidemic import Epidemic, by_day
from simsuite.models.flumetapop.format2026 import schedules
from simsuite.models.flumetapop.format2026.engine import run_days
from simsuite.models.flumetapop.format2026.season import CELL_PARAMETERS, MV, Season

_HUMIDITY_DECAY = 180  # per kg/kg


class Epidemic2026(Epidemic):
    def __init__(self, scenario: Any, seed: int) -> None:
        super().__init__(scenario, seed)
        dates, subpops = self.dates[:, 0], list(scenario.subpops.values())
        initial, cells = self._initial(), self._cells(CELL_PARAMETERS)
        doses = np.empty((self.days, len(subpops), *scenario.cell_shape))
        for index, subpop in enumerate(subpops):
            doses[:, index] = schedules.doses_taking_effect(subpop, dates)
            earlier = schedules.immunity_from_earlier_doses(
                subpop, dates[0], scenario.timesteps_per_day
            )
            initial[index, :, MV] += np.broadcast_to(earlier, scenario.cell_shape).ravel()
        if scenario.legacy and scenario.has_travel:
            by_age = scenario.per_cell("relative_suscept")[0, :, 0]
            cells["relative_suscept"] = by_age.repeat(scenario.num_risk_groups)
        humidity = by_day([schedules.humidity(subpop, dates) for subpop in subpops])
        self.season = Season(
            initial=initial,
            cells=cells,
            methods=self._methods(truncates=True),
            mixing=self._mixing(),
            dryness=np.exp(-_HUMIDITY_DECAY * humidity),
            mobility=schedules.mobility(scenario, dates),
            doses=doses.reshape(self.days, len(subpops), -1),
            resets=by_day([schedules.resets(subpop, dates) for subpop in subpops]),
            risks=scenario.num_risk_groups,
            renewals=self._renewals(),
            softplus=scenario.use_deterministic_softplus and not scenario.stochastic,
            legacy=scenario.legacy,
        )

    def _advance(self, cohorts: Cohorts, records: Records, first: int, last: int) -> None:
        run_days(self.season, cohorts, records, first, last)
