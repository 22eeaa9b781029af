"""The loss that a link would have without rain. `loss` has no gaps, and `wet` marks rain."""

import numpy as np
import scipy

from atlas.arrays import Array


def spells(marked: Array) -> Array:
    """The start and the end of each run of true values (runs x 2)."""
    padded = np.zeros(len(marked) + 2, dtype=bool)
    padded[1:-1] = marked
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def widened(marked: Array, reach: int) -> Array:
    """True within `reach` samples of a true value."""
    near = np.zeros(len(marked), dtype=bool)
    for start, end in spells(marked).tolist():
        near[max(start - reach, 0) : end + reach] = True
    return near


def constant(loss: Array, wet: Array, samples: int = 1) -> Array:
    """Held through each wet spell at the mean of the samples before it.

    B = mean(A[start - samples : start]), in dB (after Schleiss and Berne 2010).
    """
    level = loss.copy()
    for start, end in spells(wet):
        level[start:end] = (
            level[max(start - samples, 0) : start].mean()
            if start
            else loss[min(end, len(loss) - 1)]
        )
    return level


def linear(loss: Array, wet: Array) -> Array:
    """In dB: the loss while dry, and a straight line across each wet spell."""
    dry = np.flatnonzero(~wet)
    return np.interp(np.arange(len(loss)), dry, loss[dry])


def running_median(loss: Array, wet: Array, block: int, blocks: int) -> Array:
    """The running median of the dry blocks' means, and a straight line between them.

    Unlike the others, it does not climb with steady rain that is taken for dry.

    In dB; `block` is in samples, and the window in `blocks`. This project's own method.
    """
    count = len(loss) // block
    dry = ~wet[: count * block].reshape(count, block)
    sizes = dry.sum(axis=1)
    usable = np.flatnonzero(2 * sizes >= block)
    if not len(usable):
        return np.full(len(loss), np.median(loss[~wet]))
    means = (
        np.einsum("ij,ij->i", loss[: count * block].reshape(count, block), dry)[usable]
        / sizes[usable]
    )
    levels = scipy.ndimage.median_filter(means, min(blocks, len(means)), mode="reflect")
    return np.interp(np.arange(len(loss), dtype=float), (usable + 0.5) * block, levels)
