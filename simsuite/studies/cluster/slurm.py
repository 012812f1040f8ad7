"""An sbatch script that runs a sweep as a job array, and merges when that has ended."""

import re
import shlex
from collections.abc import Sequence
from pathlib import PurePath

from simsuite.core.errors import InputError, quote

USUAL_SHARDS = 100
_DEFAULTS = {"job-name": "simsuite", "cpus-per-task": "1", "mem": "2G", "time": "04:00:00"}
_OURS = ("array", "dependency", "wrap")

_SCRIPT = """\
#!/bin/bash
# Submit with `sbatch THIS_FILE`, or with `bash THIS_FILE` where jobs may not submit jobs.
# After a time limit or a failure, submit it again: only the missing tasks run.
{directives}
set -euo pipefail

simsuite=({program})
plan={plan}
out={out}
shards={shards}

submit_merge() {{
    # afterany, not afterok: the merge also does whatever a failed shard has left.
    sbatch --parsable --array=1 --dependency="afterany:$1" "${{@:2}}" "$0" merge
}}

if [[ -z ${{SLURM_ARRAY_TASK_ID:-}} ]]; then
    array=$(sbatch --parsable "$@" "$0" shard)
    merge=$(submit_merge "${{array%%;*}}" "$@")
    echo "Submitted array job $array and merge job $merge"
elif [[ ${{1:-}} == merge ]]; then
    exec "${{simsuite[@]}}" sweep "$plan" -o "$out"{merge_flags}
else
    if [[ ${{1:-}} != shard && $SLURM_ARRAY_TASK_ID == "$SLURM_ARRAY_TASK_MIN" ]]; then
        submit_merge "$SLURM_ARRAY_JOB_ID" --partition="$SLURM_JOB_PARTITION" \\
            ${{SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"}} ||
            echo "No merge job was submitted. Run the sweep without --shard to merge." >&2
    fi
    exec "${{simsuite[@]}}" sweep "$plan" -o "$out" --shard "$SLURM_ARRAY_TASK_ID/$shards"
fi
"""


def sbatch_script(
    program: Sequence[str],
    plan: PurePath,
    out: PurePath,
    shards: int,
    options: Sequence[str] = (),
    report: bool = False,
) -> str:
    """`options` are sbatch's, as NAME=VALUE or NAME. Logs go to `out`/logs, which must exist."""
    settings = {"array": f"1-{shards}", **_DEFAULTS}
    if _fits_directive(logs := f"{out}/logs"):  # else SLURM's default: the current folder
        settings["output"] = logs.replace("%", "%%") + "/%A_%a.log"
    given = dict(map(_setting, options))
    if any(name.startswith("mem-per-") for name in given):
        del settings["mem"]
    directives = [
        f"#SBATCH --{name}" + (f"={_quoted(value)}" if value else "")
        for name, value in (settings | given).items()
    ]
    return _SCRIPT.format(
        directives="\n".join(directives),
        program=shlex.join(program),
        plan=shlex.quote(str(plan)),
        out=shlex.quote(str(out)),
        shards=shards,
        merge_flags=" --report" * report,
    )


def _fits_directive(text: str) -> bool:
    """sbatch reads these lines itself, not through a shell, and has no escape for some signs."""
    return not re.search(r'["\\\x00-\x1f\x7f]', text)


def _quoted(value: str) -> str:
    return value if re.fullmatch(r"[\w:,./%@+-]+", value) else f'"{value}"'


def _setting(option: str) -> tuple[str, str]:
    name, _, value = option.strip().removeprefix("--").partition("=")
    if not re.fullmatch(r"[a-z][a-z-]+", name) or not _fits_directive(value):
        message = f"found {quote(option)}; write one of sbatch's long options, as in time=1:00:00."
        raise InputError.at("--sbatch", message)
    if name in _OURS:
        raise InputError.at(
            "--sbatch", f"the script sets {name} itself; --workers sizes the array."
        )
    return name, value
