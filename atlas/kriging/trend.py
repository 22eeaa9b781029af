"""Which covariates a trend needs, and how far to trust each slope."""

import numpy as np

from atlas.arrays import Array
from atlas.kriging.solver import inverse_factor

# A slope survives where its square exceeds this many times its variance, as under Akaike's
# criterion, and is shrunk toward zero the nearer it comes to that.
EVIDENCE_NEEDED = 2.0
# A slope that is shrunk to less than this share of itself is dropped.
LEAST_SHARE = 0.15
ITERATIONS, SETTLED = 40, 1e-3


def standardised(values: Array) -> Array:
    spread = values.std(axis=0)
    return (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1.0)


def is_supported(trend: Array, max_leverage: float = 0.9) -> bool:
    """Whether the trend's columns are independent and no single location decides a slope."""
    basis, triangle = np.linalg.qr(trend / np.maximum(np.abs(trend).max(axis=0), 1e-300))
    independent = np.abs(np.diag(triangle)).min() > 1e-7 * np.sqrt(len(trend))
    return bool(independent and (basis**2).sum(axis=1).max() < max_leverage)


def slope_penalties(
    covariance: Array, trend: Array, responses: Array, weights: Array, fixed: int
) -> Array:
    """A ridge penalty per trend column: zero for the first `fixed`, infinite for the useless.

    This is automatic relevance determination (MacKay 1992; Tipping 2001). Taking or leaving
    each covariate whole would let one station flip the model, which costs accuracy.
    """
    whiten = inverse_factor(covariance)
    x, y = whiten @ trend, whiten @ responses
    xx, xy, yy = x.T @ x, x.T @ y, (y**2).sum(axis=0)
    optional = np.arange(trend.shape[1]) >= fixed
    penalties, previous = 0.01 * optional, np.zeros(len(optional))
    for _ in range(ITERATIONS):
        spread = np.linalg.inv(xx + np.diag(penalties))
        slopes = spread @ xy
        shares = 1.0 - penalties * spread.diagonal()
        sills = np.maximum(yy - (slopes * xy).sum(axis=0), 1e-9 * yy + 1e-30) / (len(x) - fixed - 1)
        strength = np.maximum(slopes**2 / sills @ weights, 1e-12)
        penalties = np.minimum(EVIDENCE_NEEDED * np.abs(shares) / strength, 1e8) * optional
        if np.abs(shares - previous).max() < SETTLED:
            break
        previous = shares
    return np.where(shares < LEAST_SHARE, np.inf, penalties)
