"""The database: a row for each episode of infection or relapse."""

import numpy as np

from simsuite.core.tables import Labels, Table
from simsuite.models.simcolep.engine.basics import NOBODY
from simsuite.models.simcolep.engine.demography.society import FEMALE
from simsuite.models.simcolep.engine.epidemic import layer as engine
from simsuite.models.simcolep.engine.epidemic.layer import Layer
from simsuite.models.simcolep.engine.epidemic.loop import size_households


def died_out(layer: Layer) -> bool:
    """Whether nobody alive at the end is infected."""
    cases = layer.episodes[: layer.now.episodes]
    return not np.any((cases["outcome"] == engine.ONGOING) & (cases["death"] > layer.rules.end))


def database(layer: Layer, start: float, repeat: int, number: int) -> Table:
    """The episodes that are under way at `start`, or begin later. Ids count from 1."""
    history, end, cases = layer.history, layer.rules.end, layer.episodes[: layer.now.episodes]
    ended = np.minimum(cases["ended"], cases["death"])
    wanted = np.flatnonzero(((ended > start) | (cases["infected"] >= start)) & (start <= end))
    cases, ended = cases[wanted], ended[wanted]
    person, sizes = cases["person"], np.empty(len(cases), np.int64)
    size_households(history, cases, sizes)
    died = (cases["outcome"] == engine.ONGOING) & (cases["death"] <= end)

    def reached(times: np.ndarray) -> np.ndarray:
        return np.where(times <= end, times, np.nan)

    return {
        "repeat": np.full(len(cases), repeat + 1),
        "layer": np.full(len(cases), number + 1),
        "person": person + 1,
        "sex": Labels(history.status[person] & FEMALE, ("M", "F")),
        "birth": history.people["birth"][person],
        "death": reached(cases["death"]),
        "type": cases["kind"].copy(),
        "source": Labels(cases["source"].copy(), engine.SOURCES),
        "infector": np.where(cases["infector"] == NOBODY, np.nan, cases["infector"] + 1),
        "infected": cases["infected"].copy(),
        "onset": reached(cases["onset"]),
        "detected": reached(cases["detected"]),
        "route": Labels(cases["route"].copy(), engine.ROUTES),
        "detected_state": np.where(cases["detected"] <= end, cases["detected_state"], np.nan),
        "ended": reached(ended),
        "outcome": Labels(np.where(died, engine.DIED, cases["outcome"]), engine.OUTCOMES),
        "household": history.spells["household"][cases["spell"]] + 1,
        "household_size": sizes,
        "vaccinated": reached(layer.vaccinated[person]),
    }
