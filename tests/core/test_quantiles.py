import numpy as np
import pytest

from simsuite.core.quantiles import quantiles_in_place


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.int64])
@pytest.mark.parametrize("count", [1, 2, 41, 100])
def test_quantiles_are_numpys(kind, count):
    values = (1000 * np.random.default_rng(count).random((3, 4, count))).astype(kind)
    levels = [0.5, 0, 0.025, 0.975, 1]
    expected = np.moveaxis(np.quantile(values.astype(float), levels, axis=-1), 0, -1)
    np.testing.assert_allclose(quantiles_in_place(values, levels), expected, rtol=1e-14)
