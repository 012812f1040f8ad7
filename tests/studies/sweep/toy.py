"""The SIR model, with ways to make it misbehave on cue. As a script, it is the command."""

import os
import sys
import time
from pathlib import Path

from simsuite.cli import main
from simsuite.models import REGISTRY, Entry
from tests.sir import Sir, SirSimulation

ENTRY = Entry("tests.studies.sweep.toy", "A chain-binomial SIR model.")
TROUBLED = 777  # the population of the scenario that misbehaves
PLAN = f"""
replicates = 12
runs_per_task = 6
tables = ["daily"]
scenarios = {{ usual = {{}}, masks."r0*" = 0.7 }}
grid.population = [400, 500, {TROUBLED}, 900]
"""


class Troubled(SirSimulation):
    def prepare(self):
        trouble = os.environ.get("TROUBLE") if self.scenario.population == TROUBLED else None
        if trouble == "raise":
            raise ZeroDivisionError("on cue")
        if trouble == "die":
            os._exit(1)
        if trouble and not (note := Path(trouble)).exists():  # the first to come hangs, and says so
            note.with_suffix(".draft").write_text(str(os.getpid()))
            note.with_suffix(".draft").rename(note)
            time.sleep(120)


class Toy(Sir):
    def simulation(self, job):
        return Troubled(job)


MODEL = Toy()


def dask_setup(worker):
    REGISTRY["sir"] = ENTRY


if __name__ == "__main__":
    REGISTRY["sir"] = ENTRY
    sys.exit(main())
