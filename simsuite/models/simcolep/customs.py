"""A scenario's demography, as the engine's arrays."""

import numpy as np

from simsuite.models.simcolep.elements.functions import Function
from simsuite.models.simcolep.engine.basics import NEVER, NOBODY
from simsuite.models.simcolep.engine.demography.census import Records
from simsuite.models.simcolep.engine.demography.society import BAND_YEARS, Customs
from simsuite.models.simcolep.function_table import FunctionTable
from simsuite.models.simcolep.scenario import SimcolepScenario


def build_records(s: SimcolepScenario) -> Records:
    edges = np.append(round(s.recordStart - s.recordInterval, 9), s.record_times)
    return Records(edges, s.recordInterval, s.ageclasswidth, len(s.age_classes))


def record_rows(s: SimcolepScenario) -> np.ndarray:
    """The recorded interval in which each step falls, if any."""
    edges = build_records(s).edges
    rows = np.searchsorted(edges, s.step_times, "right") - 1
    return np.where(rows < len(edges) - 1, rows, NOBODY)


def population(s: SimcolepScenario) -> np.ndarray:
    times = s.step_times
    return np.floor(s.popsize(times, times) + 0.5).astype(np.int64)


def expected_people(s: SimcolepScenario) -> int:
    """Roughly how many ever live: the most alive at once, and those who replace the dead."""
    ages, sizes = (np.arange(200) + 0.5) / 200 * s.ageclassmax, population(s)
    lives = [
        curve(ages, time).mean() * s.ageclassmax / curve(np.zeros(1), time)[0]
        for curve in (s.malesurvival, s.femalesurvival)
        for time in np.linspace(0, s.RunTime, 5)
    ]
    return int(sizes.max() + sizes.sum() * s.step / max(min(lives), s.step))


def _fertility_peaks(s: SimcolepScenario) -> tuple[np.ndarray, np.ndarray]:
    """A bound on w_birth in each age band for each era between its changes, and each step's era."""
    times = s.step_times
    eras = np.searchsorted(np.unique(s.w_birth.changes()), times, "right")
    _, first_steps, era_of_step = np.unique(eras, return_index=True, return_inverse=True)
    starts = np.arange(int(s.ageclassmax / BAND_YEARS) + 1) * BAND_YEARS
    peaks = [
        [
            s.w_birth.peak(age, age + BAND_YEARS, time) if age < s.ageclassmax else 0
            for age in starts
        ]
        for time in times[first_steps]
    ]
    return np.clip(np.array(peaks, np.float64), 0, 1e100), era_of_step.astype(np.int64)


def build_customs(s: SimcolepScenario) -> Customs:
    table = FunctionTable()

    def by_sex(male: Function | None, female: Function | None) -> np.ndarray:
        return np.array([table.add(male, NEVER), table.add(female, NEVER)], np.int64)

    peaks, eras = _fertility_peaks(s)
    return Customs(
        step=s.step,
        times=s.step_times,
        record_row=record_rows(s),
        population=population(s),
        oldest=s.ageclassmax,
        class_width=s.ageclasswidth,
        sexratio=s.sexratio,
        survival=by_sex(s.malesurvival, s.femalesurvival),
        founder_age=by_sex(s.initagedist_male, s.initagedist_female),
        founder_household=table.add(s.initlevelsize),
        married_share=by_sex(s.MarriedMales, s.MarriedFemales),
        fertility=table.add(s.w_birth),
        fertility_peaks=peaks,
        fertility_era=eras,
        moving_age=by_sex(s.move_male, s.move_female),
        married_move=s.RMafterM,
        found_alone=s.movesingle,
        household_weight=table.add(s.levelweight),
        to_groom=s.movetomale,
        to_bride=s.movetofemale,
        split=table.add(s.split, NEVER, as_rate=True),
        widowed_move=np.array([s.fractMoveWidower, s.fractMoveWidow]),
        widowed_household=s.densityMoveWidow,
        functions=table.arrays(),
    )
