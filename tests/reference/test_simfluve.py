import gzip
import re
from pathlib import Path

from tests.models.simfluve.support import without_time_and_path


def contents(folder):
    files = {}
    for path in Path(folder).glob("*.csv*"):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        name = re.sub(r"_\d{4}-\d\d-\d\d_\d{6}|\.gz$", "", path.name)
        files[name] = without_time_and_path(name, content)
    files.pop("summary.csv", None)
    return files


def test_every_case_has_the_bytes_of_the_linux_build(reference, command):
    cases = sorted((reference / "simfluve" / "cases").iterdir())
    assert cases
    for case in cases:
        flags = ["--legacy", "--legacy-build", "linux", "-o", case.name]
        command("simfluve", case / "input.csv", *flags)
        assert contents(case.name) == contents(case / "expected"), case.name


def test_the_manuals_sample_gives_the_authors_own_files(reference, command):
    folder = reference / "simfluve"
    command("simfluve", folder / "cases" / "manual_sample" / "input.csv", "--legacy", "-o", "out")
    ours, published = contents("out"), contents(folder / "public")
    for period in ("Monthly", "Season"):
        name = f"Case_10H_Leaky_Incidence_{period}_overall.csv"
        assert ours[name] == published[name]
