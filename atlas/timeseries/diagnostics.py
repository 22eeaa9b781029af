"""Autocorrelation, and five tests of independence (Brockwell and Davis, section 1.6)."""

from typing import Any

import numpy as np
from scipy import stats
from statsmodels.tsa import stattools

from atlas.arrays import Array

LAGS = 20


def autocorrelation(values: Array, lags: int) -> Array:
    """r(h) = γ(h) / γ(0) from lag 0, over the pairs that have no gap."""
    return stattools.acf(values, nlags=min(lags, len(values) - 1), missing="conservative")


def partial_autocorrelation(values: Array, lags: int) -> Array:
    """φ(h, h) from lag 0, by the Durbin-Levinson recursion."""
    correlations = autocorrelation(values, lags)
    return stattools.levinson_durbin(correlations, len(correlations) - 1, isacov=True)[2]


def _portmanteau(name: str, values: Array, fitted: int) -> dict[str, Any]:
    """Ljung and Box (1978): Q = n (n + 2) Σ r(h)² / (n - h), which is χ² for noise."""
    count = int(np.isfinite(values).sum())
    lags = np.arange(1, min(max(LAGS, fitted + 5), count // 2) + 1)
    correlations = autocorrelation(values, lags[-1])[1:]
    statistic = count * (count + 2) * float((correlations**2 / (count - lags)).sum())
    freedom = max(len(lags) - fitted, 1)
    return {
        "name": name,
        "statistic": statistic,
        "expected": freedom,
        "p_value": float(stats.chi2.sf(statistic, freedom)),
    }


def _counting(name: str, statistic: float, mean: float, variance: float) -> dict[str, Any]:
    """A count that is near normal for noise: p = 2 (1 - Φ(|count - mean| / σ))."""
    p_value = 2 * float(stats.norm.sf(abs(statistic - mean) / variance**0.5))
    return {"name": name, "statistic": round(statistic), "expected": mean, "p_value": p_value}


def ascending_pairs(values: Array) -> float:
    """From Kendall's tau against time, which takes n log n steps in place of n²."""
    pairs, ties = len(values) * (len(values) - 1) / 2, np.unique(values, return_counts=True)[1]
    untied = pairs - float(ties @ (ties - 1)) / 2
    tau = stats.kendalltau(np.arange(len(values)), values).statistic
    return (tau * (pairs * untied) ** 0.5 + untied) / 2


def independence_tests(values: Array, fitted: int = 0) -> list[dict[str, Any]]:
    """`fitted` counts the ARMA coefficients behind these residuals. A small p-value is a failure."""
    known = values[np.isfinite(values)]
    n, rises = len(known), np.sign(np.diff(known))
    return [
        _portmanteau("ljung_box", values, fitted),
        _portmanteau("mcleod_li", (values - known.mean()) ** 2, 0),
        _counting(
            "turning_points",
            float((rises[1:] * rises[:-1] < 0).sum()),
            2 * (n - 2) / 3,
            (16 * n - 29) / 90,
        ),
        _counting("difference_sign", float((rises > 0).sum()), (n - 1) / 2, (n + 1) / 12),
        _counting("rank", ascending_pairs(known), n * (n - 1) / 4, n * (n - 1) * (2 * n + 5) / 72),
    ]
