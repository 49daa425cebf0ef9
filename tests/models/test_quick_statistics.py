"""The two tests that are written out to spare an import, against the libraries that have them."""

import numpy as np
import pandas as pd
import pytest
from lifelines.statistics import logrank_test
from statsmodels.regression.linear_model import OLS

from fleetlife._models.smoothing.seasons import compare_designs
from tests.support import log_rank


@pytest.mark.parametrize("seed", range(5))
def test_the_log_rank_test_equals_lifelines_with_ties_and_counts(seed):
    rng = np.random.default_rng(seed)
    first, second = (
        pd.DataFrame(
            {
                "age": rng.integers(1, most, 30) * 1.0,
                "failed": rng.random(30) < 0.6,
                "count": rng.integers(1, 4, 30),
            }
        ).assign(entry_age=0.0, last_good_age=np.nan)
        for most in (15, 20)
    )
    one, other = (rows.loc[rows.index.repeat(rows["count"])] for rows in (first, second))
    peer = logrank_test(one["age"], other["age"], one["failed"], other["failed"])
    assert log_rank(first, second) == pytest.approx(peer.p_value, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_test_of_seasons_equals_statsmodels(seed):
    rng = np.random.default_rng(seed)
    design = rng.normal(size=(30, 6))
    observed = design @ [1, 1, 0.3, 0, 0, 0.2] + rng.normal(size=30)
    plain, fuller = (OLS(observed, terms, hasconst=False).fit() for terms in (design[:, :2], design))
    expected = fuller.compare_f_test(plain)[1], fuller.bic
    assert compare_designs(observed, design[:, :2], design) == pytest.approx(expected, rel=1e-9)
