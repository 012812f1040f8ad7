import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest

from tests.models.simcolep.contract import QUICK
from tests.models.simcolep.support import SAMPLE

STATES = ",".join(f"state{state}" for state in range(10))
PREVALENCE = f"population,{STATES},undetected_pb,undetected_mb,on_treatment"
MOVES = "moves_marriage,moves_split,moves_single,moves_widow"
HEADERS = {
    "Lp": PREVALENCE,
    "Li": "person_years,infections_population,infections_household,imports,onsets_pb,onsets_mb,"
    "self_healed,cured,relapses",
    "Cp": "population,on_treatment_pb,on_treatment_mb,on_treatment_subclinical,ever_detected",
    "Ci": "person_years,new_pb,new_mb,new_child,new_passive,new_contact,new_followup,new_survey,"
    "subclinical,repeat_cases,contacts_examined,followup_examined,survey_examined,"
    "prophylaxis_given,vaccinated,ncdr_per_100000",
    "Dg": "age_from,males,females,married_males,married_females",
    "Dh": "size,households,people",
    "Dm": f"births,deaths,marriages,{MOVES},households_founded,households_ended",
    "Ap": f"age_from,{PREVALENCE}",
    "Ai": "age_from,person_years,infections,onsets_pb,onsets_mb,new_pb,new_mb",
    "Am": f"age_from,{MOVES}",
    "Q": "size,index_cases,contacts,contacts_symptomatic,spouses,spouses_symptomatic,children,"
    "children_symptomatic,parents,parents_symptomatic,siblings,siblings_symptomatic,others,"
    "others_symptomatic",
}
SHORT = [*QUICK, "RunTime=100", "recordStart=90", "time_of_firstImport=50", "databaseStart=95"]


@pytest.fixture
def simcolep(command):
    def invoke(*arguments, edit=("", ""), sets=(), code=0):
        Path("in.xml").write_text(SAMPLE.read_text().replace(*edit, 1))
        overrides = [word for override in (*SHORT, *sets) for word in ("--set", override)]
        return command("simcolep", "in.xml", "-n", 2, *overrides, *arguments, code=code)

    return invoke


def written(folder="."):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != "in.xml")
    return sorted(path.relative_to(folder).as_posix() for path in files)


def path(attributes):
    return "<Output>", f"<Path><out><output {attributes} /></out></Path><Output>"


def test_every_code_has_its_layout_in_one_file_and_in_many(simcolep):
    codes = [table + pooling for pooling in ("a", "", "s") for table in HEADERS]
    simcolep("-o", "one", sets=[f"Output={','.join(codes)}"])
    simcolep("-o", "many", sets=[f"Output={','.join(codes)}", "one_file=off"])
    assert written("one") == ["bangladesh.txt", "run.json", "summary.csv"]
    tables = {code: Path(f"many/bangladesh_{code}.csv").read_bytes().decode() for code in codes}
    joined = "".join(f"# {code}\n{text}\n" for code, text in tables.items())
    assert Path("one/bangladesh.txt").read_bytes().decode() == joined
    assert len(written("many")) == len(codes) + 2
    assert not re.search(r"\.\d{7}|\r|nan", joined)
    for code, text in tables.items():
        table, demographic = code.rstrip("sa"), code.startswith(("D", "Am"))
        keys = (
            "time,runs" if code != table else "repeat,time" if demographic else "repeat,layer,time"
        )
        assert text.partition("\n")[0] == f"{keys},{HEADERS[table]}"
        split = {"age_from": 22, "size": 15}.get(HEADERS[table].partition(",")[0], 1)
        runs = 1 if code != table else 2 if demographic else 4
        assert text.count("\n") == 1 + 11 * split * runs
    assert pd.read_csv(io.StringIO(tables["Dga"]))["age_from"].tolist()[:22] == [*range(0, 106, 5)]


def test_the_database_lists_the_episodes_from_its_start(simcolep):
    simcolep("-o", "late")
    simcolep("-o", "all", sets=["databaseStart=0"])
    late, every = (pd.read_csv(f"{name}/bangladesh_cases.csv") for name in ("late", "all"))
    assert ",".join(late) == (
        "repeat,layer,person,sex,birth,death,type,source,infector,infected,onset,detected,route,"
        "detected_state,ended,outcome,household,household_size,vaccinated"
    )
    assert late.equals(every[~(every["ended"] <= 95)].reset_index(drop=True))
    assert 0 < len(late) < len(every)
    assert (every["ended"].isna() == (every["outcome"] == "ongoing")).all()
    assert (every["infector"].isna() == (every["source"] == "import")).all()
    assert every.query("outcome == 'died'").eval("ended == death").all()
    spread = every.merge(
        every, left_on=["repeat", "layer", "infector"], right_on=["repeat", "layer", "person"]
    )
    assert (
        len(spread) == every["infector"].count()
        and (spread["infected_y"] < spread["infected_x"]).all()
    )


def test_a_rate_without_person_years_is_empty(simcolep):
    simcolep("-o", "out", sets=["recordStart=0", "Output=Cis"])
    assert Path("out/bangladesh.txt").read_text().splitlines()[2] == "0,4" + ",0" * 15 + ","


OWN = ["bangladesh.txt", "bangladesh_cases.csv"]
SHARED = [*OWN, "bangladesh_run.json", "bangladesh_summary.csv"]


@pytest.mark.parametrize(
    ("edit", "files"),
    [
        (("", ""), [f"results/in/{name}" for name in [*OWN, "run.json", "summary.csv"]]),
        (path('absPath="false"'), SHARED),
        (path('absPath="true" value="a\\b c"'), [f"a/b c/{name}" for name in SHARED]),
        (
            ('"bangladesh.txt"', '"sub/bangladesh.txt"'),
            [OWN[1], *(f"sub/{name}" for name in SHARED if name != OWN[1])],
        ),
        (
            ('"bangladesh_cases.csv"', '"db\\cases.csv"'),
            [*(name for name in SHARED if name != OWN[1]), "db/cases.csv"],
        ),
    ],
)
def test_the_files_own_folder_is_obeyed(simcolep, edit, files):
    simcolep(edit=edit)
    assert written() == files


def test_a_database_outside_a_new_folder_never_replaces_the_input(simcolep):
    refused = simcolep(sets=["Output=LGB", "output=new/a.txt", "databaseL=in.xml"], code=2)
    assert "this input would be overwritten" in refused.stderr
    assert [entry.name for entry in Path().iterdir()] == ["in.xml"]


def test_default_names_follow_the_input(simcolep):
    simcolep("-o", "out", edit=(re.search("<Files>.*</Files>", SAMPLE.read_text(), re.S)[0], ""))
    assert written("out") == ["in.txt", "in_L.csv", "run.json", "summary.csv"]


@pytest.mark.parametrize(
    ("sets", "tables"),
    [
        (["Output=L,LGB"], "in.txt"),
        (["Output=L,LGB", "one_file=off"], "in_Lp.csv"),
        (["Output=L,Lp,LGB", "one_file=off"], "in_Lp.csv"),
    ],
)
def test_the_bare_code_l_leaves_the_database_its_default_name(simcolep, sets, tables):
    simcolep("-o", "out", sets=["output=in.txt", "databaseL=in_L.csv", *sets])
    assert set(written("out")) == {tables, "in_L.csv", "run.json", "summary.csv"}
    assert Path("out/in_L.csv").read_text().startswith("repeat,layer,person,")
    assert "repeat,layer,time,population" in Path("out", tables).read_text()


@pytest.mark.parametrize("name", ["../x.txt", "..\\x.txt", "{here}/x.txt", "C:x.txt", "..", "CON"])
def test_no_name_leads_out_of_the_folder_given_with_o(simcolep, tmp_path, name):
    names = [f"output={name.format(here=tmp_path)}", "databaseL=../../y.csv"]
    simcolep("-o", "a/b", edit=path('absPath="true" value="elsewhere"'), sets=names)
    assert len(written()) == 4
    assert {Path(file).parent for file in written()} == {Path("a/b")}


@pytest.mark.parametrize(
    "names", [["output=summary.csv"], ["databaseL=Bangladesh.TXT"], ["output=a/"]]
)
def test_names_that_clash_are_refused(simcolep, names):
    assert "--set" in simcolep("-o", "out", sets=names, code=2).stderr
    assert written() == []


def test_with_overwriteall_off_earlier_results_stay(simcolep):
    simcolep("-o", "out", sets=["overwriteAll=off"])
    before = Path("out/bangladesh.txt").read_bytes()
    refused = simcolep("-o", "out", "--seed", 1, sets=["overwriteAll=off"], code=2)
    assert "exists, and overwriteAll is off" in refused.stderr
    assert Path("out/bangladesh.txt").read_bytes() == before


def test_seed_replaces_the_three_seeds_and_clockseed_is_recorded(simcolep):
    def tables(*arguments, sets=()):
        shown = simcolep("-o", "out", *arguments, sets=sets).stdout
        return Path("out/bangladesh.txt").read_text(), shown

    seeded = tables("--seed", 0)[0]
    assert seeded == tables(sets=["pop=0", "dis=0", "intro=0"])[0] != tables()[0]
    assert seeded == tables("--seed", 0, sets=["pop=5", "dis=6", "intro=7", "clockseed=on"])[0]
    fresh, shown = tables(sets=["clockseed=on"])
    seed = json.loads(Path("out/run.json").read_text())["seed"]
    assert f"seed {seed}" in shown
    assert fresh == tables("--seed", seed)[0] != tables()[0]


def test_times_and_extinctions_are_told_but_not_recorded(simcolep):
    told = simcolep(
        "-o",
        "out",
        sets=["timemeasurer=on", "c_pop=0", "c_dwel=0", "import_type=1", "import_events=1"],
    )
    assert re.search(r"repeat 2 took [\d.]+ s", told.stderr)
    assert "infection died out in 4 of 4 runs" in told.stderr
    assert "took" not in Path("out/run.json").read_text()


def test_the_four_figures_are_drawn(simcolep):
    simcolep("-o", "out", "--plots")
    figures = [name.removesuffix(".png") for name in written("out") if name.endswith(".png")]
    assert figures == ["age_pyramid", "detection_rate", "household_sizes", "prevalence"]
