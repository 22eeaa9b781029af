"""Telling wet from dry. Each function takes a loss without gaps and gives an index of wetness."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from atlas.arrays import Array

WINDOWS_PER_BLOCK = 4096


def rolling_mean(values: Array, window: int) -> Array:
    return values if window == 1 else scipy.ndimage.uniform_filter1d(values, window)


def rolling_std(loss: Array, window: int) -> Array:
    """Schleiss and Berne (2010): the standard deviation in a centred window.

    σ = √(mean(A²) - mean(A)²) in dB, over `window` samples.
    """
    centred = loss - loss[0]
    mean = rolling_mean(centred, window)
    variance = rolling_mean(centred * centred, window)
    variance -= np.square(mean, out=mean)
    return np.sqrt(np.maximum(variance, 0.0, out=variance), out=variance)


def quietest_stretch(loss: Array, length: int) -> slice:
    """Where the loss varies least, without being stuck."""
    spread = rolling_std(loss, length)[length // 2 : len(loss) - length // 2]
    start = int(np.where(spread > 0.02, spread, np.inf).argmin()) if len(spread) else 0
    return slice(start, start + length)


def spectral_index(
    loss: Array, window: int, dry: slice, divide: float, noise: float = 0.0
) -> Array:
    """Chwala et al. (2012): rain adds more power at low frequencies than at high ones.

    Each window's spectrum is divided by that of a dry stretch. The index is its mean up to
    `divide`, in cycles per sample, less its mean above. The dry spectrum is taken as no
    lower than that of white noise with the variance `noise`.
    """
    padded = np.pad(loss, ((window - 1) // 2, window // 2), mode="reflect")
    windows, taper = sliding_window_view(padded, window), np.hamming(window)

    def power(rows: slice) -> Array:
        return np.abs(scipy.fft.rfft(windows[rows] * taper)) ** 2

    low = scipy.fft.rfftfreq(window) <= divide
    dry_power = np.maximum(power(dry).mean(axis=0), noise * taper @ taper)
    weights = np.where(low, 1 / low.sum(), -1 / max((~low).sum(), 1)) / dry_power
    blocks = range(0, len(loss), WINDOWS_PER_BLOCK)
    return np.concatenate(
        [power(slice(start, start + WINDOWS_PER_BLOCK)) @ weights for start in blocks]
    )


def background(index: Array) -> float:
    """An index's level in dry weather: its median, unless most of the record is wet."""
    sample = np.sort(np.abs(index[:: max(1, len(index) // 2000)]))
    return float(min(sample[len(sample) // 2], 2.0 * sample[len(sample) // 5]))
