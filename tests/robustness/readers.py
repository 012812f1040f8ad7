"""Every file that a user hands over, with a quick command that reads it."""

import shutil
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PLAN = 'model = "ctm"\ninput = "ctm/parameters.xlsx"\n[grid]\nexposed_days = [4, 5.5]\n'


class Reader(NamedTuple):
    file: str
    command: str  # {} stands for the file

    def words(self):
        return self.command.format(self.file).split()


_LAKESIDE = "flumetapop flumetapop/lakeside_2026"
READERS = {
    "simfluve": Reader("simfluve/Simflu6_input.csv", "simfluve {}"),
    "ctm": Reader("ctm/parameters.xlsx", "ctm {}"),
    "regions": Reader("ctm/regions.xlsx", "ctm ctm/parameters.xlsx --regions {}"),
    "cases": Reader("ctm/observed.xlsx", "ctm ctm/parameters.xlsx --observed {}"),
    "simcolep": Reader("simcolep/bangladesh.xml", "simcolep {}"),
    "communityflu": Reader("communityflu/town_plan.xlsx", "communityflu {}"),
    "flu 2026": Reader("flumetapop/lakeside_2026/common_subpop_params.json", _LAKESIDE),
    "schedule": Reader("flumetapop/lakeside_2026/absolute_humidity.csv", _LAKESIDE),
    "flu 2025": Reader(
        "flumetapop/valley_2025/fixed_params.json", "flumetapop flumetapop/valley_2025"
    ),
    "admissions": Reader("flumetapop/lakeside_admissions.csv", f"fit {_LAKESIDE} --observed {{}}"),
    "plan": Reader("plan.toml", "sweep {}"),
    "record": Reader("run.json", "ctm {}"),
}


def copy_inputs():
    """Into the current folder."""
    shutil.copytree(ROOT / "sample_inputs", ".", dirs_exist_ok=True)
    shutil.copy(ROOT / "tests" / "golden" / "ctm" / "run.json", ".")
    Path("plan.toml").write_text(PLAN)
