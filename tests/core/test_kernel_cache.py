import os
import subprocess
import sys

import pytest

PROGRAM = """
from simsuite.core.kernel_cache import cache_root, compile_listeners
from toy.outer import answer

compile_listeners.append(lambda: print("compiled"))
print(answer(), cache_root())
"""
HEAD = "from simsuite.core.kernel import kernel\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "inner.py").write_text(HEAD + "@kernel\ndef half(): return 21\n")
    outer = HEAD + "from toy.inner import half\n@kernel\ndef answer(): return 2 * half()\n"
    (tmp_path / "toy" / "outer.py").write_text(outer)

    def run_program(before="", **variables):
        variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), **variables}
        words = [sys.executable, "-B", "-c", before + PROGRAM]
        return subprocess.check_output(words, cwd=tmp_path, env=variables, text=True).split()

    return run_program


def test_kernels_are_reused_unless_damaged_or_outdated_by_another_file(run, tmp_path):
    assert run()[:3] == ["compiled", "compiled", "42"]
    assert run()[0] == "42"
    for file in (tmp_path / "cache").glob("*/*/*"):
        file.write_bytes(file.read_bytes()[:200])
    assert run()[:3] == ["compiled", "compiled", "42"]
    (tmp_path / "toy" / "inner.py").write_text(HEAD + "@kernel\ndef half(): return 50\n")
    assert run()[-2] == "100"


def test_kernels_run_where_nothing_is_writable(run, tmp_path):
    nowhere = str(tmp_path / "toy" / "inner.py" / "below a file")
    variables = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"], nowhere)
    assert run(f"import tempfile; tempfile.tempdir = {nowhere!r}", **variables)[-2:] == [
        "42",
        "None",
    ]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_a_folder_that_others_can_write_is_not_trusted(run, tmp_path):
    open_to_all = tmp_path / "cache" / f"simsuite-{os.getuid()}"
    open_to_all.mkdir(parents=True)
    open_to_all.chmod(0o777)
    assert run(XDG_CACHE_HOME=str(tmp_path / "own"))[-1] == str(tmp_path / "own" / "simsuite")
    assert not list(open_to_all.iterdir())
