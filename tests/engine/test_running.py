"""Running quantiles, by hand and against sorting each window alone."""

import numpy as np
import pytest

from vfctui.engine.running import running_quantile


def test_a_running_quantile_stops_sliding_at_the_ends():
    values = np.array([5.0, 1, 9, 2, 8, 3, 7])
    assert running_quantile(values, 3).tolist() == [5, 5, 2, 8, 3, 7, 7]
    assert running_quantile(values, 3, 1).tolist() == [9, 9, 9, 9, 8, 8, 8]
    assert running_quantile(values, 3, step=2).tolist() == [5, 5, 5, 8, 8, 7, 7]
    assert running_quantile(values, 99).tolist() == [5] * 7


@pytest.mark.parametrize("width", [2, 7, 13, 41])
@pytest.mark.parametrize("share", [0, 0.35, 0.5, 1])
@pytest.mark.parametrize("shape", [(8300,), (3, 403)])
def test_a_long_series_gives_the_quantile_of_each_window(shape, share, width):
    values = np.random.default_rng(width).integers(0, 30, shape).astype(float)
    values[values == 0] = np.nan
    firsts = np.clip(np.arange(shape[-1]) - width // 2, 0, shape[-1] - width)
    windows = np.sort(values[..., firsts[:, None] + np.arange(width)])
    expected = windows[..., round(share * (width - 1))]
    np.testing.assert_array_equal(running_quantile(values, width, share), expected)
