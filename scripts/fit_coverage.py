"""How often a fit's 95% intervals hold the true values, on data simulated from the samples.

python -m scripts.fit_coverage ctm --datasets 100
"""

import argparse
import warnings

import numpy as np

import simsuite
from simsuite.studies.fit.settings import LOSSES
from tests.studies.fit.simulated import CASES, NOISES, as_numbers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=CASES)
    parser.add_argument("--datasets", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0, help="each data set has the next")
    parser.add_argument("--noise", choices=NOISES, default="correlated")
    parser.add_argument("--loss", choices=LOSSES, default=LOSSES[0])
    parser.add_argument("--starts", type=int)
    parser.add_argument("--resamples", type=int)
    parser.add_argument("--threads", type=int)
    settings = vars(parser.parse_args())
    case, noise = CASES[settings.pop("model")](), NOISES[settings.pop("noise")]
    warnings.simplefilter("ignore", simsuite.InputWarning)

    held, in_band, values = [], [], []
    first = settings.pop("first_seed")
    for seed in range(first, first + settings.pop("datasets")):
        data = case.observed(noise(case.curves, np.random.default_rng([9, seed])))
        fit = simsuite.fit(case.start, data, seed=seed, **settings)
        table = fit["parameters"].set_index("parameter")
        value, low, high = (as_numbers(table[name]) for name in ("value", "low", "high"))
        truth = as_numbers([case.true_value(name) for name in table.index])
        held.append(dict(zip(table.index, (low <= truth) & (truth <= high), strict=True)))
        values.append(dict(zip(table.index, value - truth, strict=True)))
        series, curve = fit["series"], case.curves.ravel()
        in_band.append(np.mean((series["low"] <= curve) & (curve <= series["high"])))

    print(f"{'parameter':32}{'fits':>6}{'covered':>9}{'median error':>14}{'typical error':>15}")
    for name in dict.fromkeys(name for each in held for name in each):
        hits, errors = ([each[name] for each in rows if name in each] for rows in (held, values))
        typical = np.median(np.abs(errors))
        print(f"{name:32}{len(hits):6}{np.mean(hits):9.0%}{np.median(errors):14.3g}{typical:15.3g}")
    for title, shares in (
        ("All parameters", [np.mean(list(each.values())) for each in held]),
        ("Days on which the band holds the true curve", in_band),
    ):
        error = np.std(shares, ddof=1) / np.sqrt(len(shares))
        print(f"{title}: {np.mean(shares):.1%} (standard error {error:.1%})")


if __name__ == "__main__":
    main()
