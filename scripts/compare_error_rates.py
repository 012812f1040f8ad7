"""Measure the false alarms and the power of `simsuite compare --statistical`.

    python -m scripts.compare_error_rates [COMPARISONS]

Prints the tables of docs/compare.md. Each comparison is judged by the command's own code.
"""

import sys
from collections.abc import Callable

import numpy as np
from scipy import stats

from simsuite.studies.compare.findings import Tolerance
from simsuite.studies.compare.statistical import FALSE_ALARMS, judge_outcomes
from simsuite.studies.compare.two_sample import p_value, visible_shift

Draw = Callable[[np.random.Generator, int], np.ndarray]


def two_humped(fizzle: float, size: float = 5000) -> Draw:
    """Final sizes of an epidemic that may die out early."""
    return lambda r, n: np.where(
        r.random(n) < fizzle, r.geometric(0.3, n), r.normal(size, 150, n).round()
    )


def poisson(mean: float) -> Draw:
    return lambda r, n: r.poisson(mean, n).astype(float)


def normal(mean: float = 0, sd: float = 1) -> Draw:
    return lambda r, n: r.normal(mean, sd, n)


SHAPES: dict[str, Draw] = {
    "normal": normal(),
    "counts (Poisson, mean 3)": poisson(3),
    "ties (a rare count, mean 0.02)": poisson(0.02),
    "two-humped (30% die out)": two_humped(0.3),
    "heavy tail, 10% undefined": lambda r, n: np.where(
        r.random(n) < 0.1, np.nan, r.lognormal(0, 2, n)
    ),
    "constant": lambda r, n: np.full(n, 7.0),
}
SIZES = [(20, 20), (200, 200), (30, 1000)]
CHANGES: dict[str, tuple[Draw, Draw]] = {
    "normal, shifted by 0.25 SD": (normal(), normal(0.25)),
    "normal, shifted by 0.5 SD": (normal(), normal(0.5)),
    "normal, shifted by 1 SD": (normal(), normal(1)),
    "normal, SD times 1.5": (normal(), normal(sd=1.5)),
    "counts, mean 3 to 3.6": (poisson(3), poisson(3.6)),
    "rare count, mean 0.02 to 0.1": (poisson(0.02), poisson(0.1)),
    "two-humped, 30% to 45% die out": (two_humped(0.3), two_humped(0.45)),
    "two-humped, large epidemics 2% larger": (two_humped(0.3), two_humped(0.3, 5100)),
}
REPLICATES = [20, 100, 300, 1000]
OUTCOMES = 6  # of a typical summary, among which the changed one must be found


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: object) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def false_alarms(random: np.random.Generator, comparisons: int) -> None:
    """An outcome alone has all of the error rate to itself; the whole summary shares it."""
    alarms = {name: [0] * len(SIZES) for name in [*SHAPES, "all six in one summary"]}
    for column, sizes in enumerate(SIZES):
        for _ in range(comparisons):
            one, other = ({name: draw(random, n) for name, draw in SHAPES.items()} for n in sizes)
            alone = {name: p_value(one[name], other[name]) for name in SHAPES}
            raised = [name for name, p in alone.items() if p <= FALSE_ALARMS]
            # The correction only raises p, so with none raised the summary passes too.
            if raised and any(o.differs for o in judge_outcomes(one, other, Tolerance())):
                raised.append("all six in one summary")
            for name in raised:
                alarms[name][column] += 1
    header("Outcome", *(f"{n} and {m:,}" for n, m in SIZES))
    for name, counts in alarms.items():
        row(name, *(f"{count / comparisons:.3%}" for count in counts))
    most = max(map(max, alarms.values()))
    low, high = stats.binomtest(most, comparisons).proportion_ci()
    print(f"\nThe highest is {most} of {comparisons:,} (95% interval {low:.3%} to {high:.3%}).")


def power(random: np.random.Generator, comparisons: int) -> None:
    level = FALSE_ALARMS / OUTCOMES

    def caught(before: Draw, after: Draw, n: int) -> str:
        p = [p_value(before(random, n), after(random, n)) for _ in range(comparisons)]
        return f"{np.mean(np.array(p) <= level):.0%}"

    header("Change", *(f"{n:,}" for n in REPLICATES))
    for name, (before, after) in CHANGES.items():
        row(name, *(caught(before, after, n) for n in REPLICATES))
    shifts = {n: visible_shift(n, n, level) for n in REPLICATES}
    row("the smallest visible shift, in SD", *(f"{shift:.2f}" for shift in shifts.values()))
    row("normal, shifted by that", *(caught(normal(), normal(d), n) for n, d in shifts.items()))
    moved = {n: poisson((3**0.5 + d / 2) ** 2) for n, d in shifts.items()}  # SD: the root of a mean
    row("counts, shifted by that", *(caught(poisson(3), draw, n) for n, draw in moved.items()))


if __name__ == "__main__":
    false_alarms(np.random.default_rng(1), int(sys.argv[1]) if sys.argv[1:] else 50_000)
    power(np.random.default_rng(2), 1000)
