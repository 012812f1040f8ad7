"""The two engines behind one call: counts for some simulations and, on request, their persons."""

from typing import NamedTuple

import numpy as np

from simsuite.models.simfluve.engine.arrays import Counts, Season
from simsuite.models.simfluve.engine.cohort import Groups, Ledger, run_seasons
from simsuite.models.simfluve.engine.dealing import deal
from simsuite.models.simfluve.engine.history import History, build_history
from simsuite.models.simfluve.engine.lehmer import MODULUS
from simsuite.models.simfluve.engine.replay import Replay


class Seasons(NamedTuple):
    replicates: range
    counts: Counts
    histories: list[History]  # empty unless persons were asked for
    day_states: list[np.ndarray]  # of the original's stream, in a replay


class CohortEngine:
    def __init__(self, season: Season, seed: int) -> None:
        self._season, self._seed, self._groups = season, seed, Groups.of(season)

    def run(self, replicates: range, persons: bool) -> Seasons:
        season, groups = self._season, self._groups
        done = Seasons(replicates, Counts.empty(season, len(replicates)), [], [])
        ledger = Ledger.empty(season, groups, season.first_person[-1] if persons else 0)
        if not persons:
            run_seasons(season, groups, ledger, self._seed, replicates.start, done.counts)
            return done
        for i, replicate in enumerate(replicates):
            counts = Counts(*(array[i : i + 1] for array in done.counts))
            run_seasons(season, groups, ledger, self._seed, replicate, counts)
            people, episodes = deal(season, groups, ledger, self._seed, replicate)
            done.histories.append(build_history(season, people, episodes))
        return done


class ReplayEngine:
    """Must be asked for simulations in order."""

    def __init__(self, season: Season, seed: int) -> None:
        self._season, self._replay, self._next = season, Replay(season, seed % MODULUS), 0
        self._stale_onsets = np.zeros(season.first_person[-1], np.int32)

    def run(self, replicates: range, persons: bool) -> Seasons:
        while self._next < replicates.start:  # a share of a sweep must catch up with the stream
            self.run(range(self._next, self._next + 1), persons)
        season, self._next = self._season, replicates.stop
        done = Seasons(replicates, Counts.empty(season, len(replicates)), [], [])
        for i in range(len(replicates)):
            people, episodes, states = self._replay.run(Counts(*(each[i] for each in done.counts)))
            if persons:
                done.histories.append(build_history(season, people, episodes, self._stale_onsets))
                done.day_states.append(states)
                in_season = (people.onset > 1) & (people.onset <= season.days)
                np.copyto(self._stale_onsets, people.onset, where=in_season)
        return done
