import numpy as np
import pytest
from scipy.signal import lfilter

import overlap


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_errors_and_tau_are_those_of_an_autoregressive_chain(memory):
    chains = lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=(20000, 100)), axis=0)
    mean, error, tau_int = overlap.statistics(chains + 7)
    assert mean == pytest.approx(chains.mean(axis=0) + 7)
    assert tau_int.mean() == pytest.approx((1 + memory) / (1 - memory) / 2, rel=0.05)
    assert error.mean() == pytest.approx(1 / (1 - memory) / np.sqrt(20000), rel=0.03)
    assert overlap.statistics(1e200 * chains[:, 0]).error == pytest.approx(1e200 * error[0])


def test_short_and_constant_chains_warn_and_bad_ones_are_refused():
    with pytest.warns(overlap.OverlapWarning, match="too few"):
        assert overlap.statistics([1, 3]) == (2, 1, 0.5)
    with pytest.warns(overlap.OverlapWarning, match="all equal"):
        assert overlap.statistics([0.1] * 99) == (0.1, 0, 0.5)
    for wrong in ([], [1], 3, [1, np.nan], [1j, 2], ["a", "b"]):
        with pytest.raises(overlap.InputError):
            overlap.statistics(wrong)
