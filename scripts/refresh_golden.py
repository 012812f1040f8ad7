"""Write the golden results again, and show how they moved: python -m scripts.refresh_golden"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.golden import CASES, FOLDER, ROOT, TOLERANCES


def simsuite(*arguments: object) -> int:
    words = [sys.executable, "-m", "simsuite", *map(str, arguments)]
    return subprocess.run(words, cwd=ROOT, check=False).returncode


def refresh(name: str) -> None:
    golden = FOLDER / name
    print(f"== {name}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        # The input is named from the checkout's root, so that no local path goes on record.
        if simsuite(*CASES[name].arguments(Path()), "-o", folder):
            sys.exit(f"{name} did not run; its golden results are unchanged.")
        if golden.exists():
            simsuite("compare", golden, folder, *TOLERANCES, "-q")
            shutil.rmtree(golden)
        shutil.copytree(folder, golden)


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        refresh(case)
