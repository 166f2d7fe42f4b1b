"""Counter-based random draws.

A draw is a pure function of seed, day, subject (an insect's id, or a count's place in its array) and purpose. So
results depend on neither order nor thread count, and treated and untreated runs share their luck. ``luck`` is the
hash of the first three. The same luck, purpose and ``turn`` always give the same number: use each once.
"""

import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abm.compiling import compiled, rule

Counts = NDArray[np.int64]

DRAW_RANGE = 2**32
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def purpose(name: str) -> int:
    """A number that keeps the draws for one purpose apart from all others.

    >>> DEATH = purpose("death")
    """
    return zlib.crc32(name.encode()) >> 1


@rule
def luck_of(luck: Any, subject: Any) -> Any:
    """Luck of its own for one subject, such as a cell or a sub-step. This is SplitMix64's mixing function."""
    bits = np.uint64(luck) + np.uint64(subject) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))


@rule
def uniform(luck: int, why: int, turn: int = 0) -> float:
    """A number from 0 up to, but never, 1."""
    return (luck_of(luck, (why << 32) + turn) & 0x1FFFFFFFFFFFFF) * 2.0**-53


@rule
def two_draws(luck: int) -> tuple[int, int]:
    """Two whole numbers below ``DRAW_RANGE``, from the halves of the luck itself. They cost nothing: take them once."""
    return (luck >> 32) & (DRAW_RANGE - 1), luck & (DRAW_RANGE - 1)


@rule
def waiting_time(luck: int, why: int, rate: float, turn: int = 0) -> float:
    """The time to the next event of a process with this rate; infinite at a rate of 0."""
    return -math.log(1.0 - uniform(luck, why, turn)) / rate if rate > 0 else math.inf


@compiled
def binomial(luck: int, why: int, trials: int, chance: float) -> int:
    """The number of successes, exactly distributed: by inversion when few are expected, else Hörmann's BTRS."""
    if trials <= 0 or not chance > 0:
        return 0
    if chance >= 1:
        return trials
    p = min(chance, 1 - chance)
    odds = p / (1 - p)
    k = 0
    if trials * p < 10:
        left, mass = uniform(luck, why, 0), math.exp(trials * math.log1p(-p))
        while left >= mass and k < trials and mass > 0:
            left -= mass
            mass *= odds * (trials - k) / (k + 1)
            k += 1
        return k if p == chance else trials - k
    spread = math.sqrt(trials * p * (1 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    turn = 0
    while True:
        u, v = uniform(luck, why, turn) - 0.5, 1.0 - uniform(luck, why, turn + 1)
        turn += 2
        edge = max(0.5 - abs(u), 1e-9)
        k = math.floor((2 * a / edge + b) * u + trials * p + 0.5)
        if not 0 <= k <= trials:
            continue
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            break
        mode = math.floor((trials + 1) * p)
        at_mode = math.lgamma(mode + 1.0) + math.lgamma(trials - mode + 1.0)
        height = at_mode - math.lgamma(k + 1.0) - math.lgamma(trials - k + 1.0) + (k - mode) * math.log(odds)
        if math.log(v * (2.83 + 5.1 / b) * spread / (a / edge**2 + b)) <= height:
            break
    return k if p == chance else trials - k


@compiled
def poisson(luck: int, why: int, mean: float) -> int:
    """A Poisson count, exactly distributed: by inversion for a small mean, else Hörmann's PTRS."""
    if not mean > 0:
        return 0
    k = 0
    if mean < 10:
        left, mass = uniform(luck, why, 0), math.exp(-mean)
        while left >= mass and mass > 0:
            left -= mass
            k += 1
            mass *= mean / k
        return k
    if mean > 1e15:
        raise OverflowError("a Poisson mean is too large to draw from")
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    turn = 0
    while True:
        u, v = uniform(luck, why, turn) - 0.5, 1.0 - uniform(luck, why, turn + 1)
        turn += 2
        edge = max(0.5 - abs(u), 1e-9)
        k = math.floor((2 * a / edge + b) * u + mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return k
        if k < 0 or (edge < 0.013 and v > edge):
            continue
        hat = math.log(v * (1.1239 + 1.1328 / (b - 3.4)) / (a / edge**2 + b))
        if hat <= k * math.log(mean) - mean - math.lgamma(k + 1.0):
            return k


@compiled
def _binomials(luck: int, why: int, trials: Counts, chances: NDArray[np.float64]) -> Counts:
    drawn = np.empty(len(trials), np.int64)
    for place in range(len(trials)):
        drawn[place] = binomial(luck_of(luck, place), why, trials[place], chances[place])
    return drawn


@compiled
def _poissons(luck: int, why: int, means: NDArray[np.float64]) -> Counts:
    drawn = np.empty(len(means), np.int64)
    for place in range(len(means)):
        drawn[place] = poisson(luck_of(luck, place), why, means[place])
    return drawn


@compiled
def _uniforms(luck: int, why: int, subjects: Counts) -> NDArray[np.float64]:
    drawn = np.empty(len(subjects))
    for place in range(len(subjects)):
        drawn[place] = uniform(luck_of(luck, subjects[place]), why, 0)
    return drawn


@compiled
def _luck_of_day(seed: int, day: int) -> int:
    return luck_of(seed, day)


def _flat(values: ArrayLike, dtype: type, shape: tuple[int, ...]) -> Any:
    flat: Any = np.empty(shape, dtype)
    flat[...] = values
    return flat.reshape(-1)


class Draws:
    """One day's draws for whole arrays of counts. Give each call in a day its own purpose."""

    def __init__(self, seed: int, day: int) -> None:
        self.luck = _luck_of_day(seed, day)

    def uniform(self, why: str, subjects: ArrayLike) -> NDArray[np.float64]:
        """A uniform number for each subject, such as an array of insects' ids."""
        return _uniforms(self.luck, purpose(why), _flat(subjects, np.int64, np.shape(subjects)))

    def binomial(self, why: str, trials: Counts, chance: ArrayLike) -> Counts:
        """Successes among ``trials``; ``chance`` is broadcast to their shape."""
        shape = trials.shape
        drawn = _binomials(self.luck, purpose(why), _flat(trials, np.int64, shape), _flat(chance, float, shape))
        return drawn.reshape(shape)

    def poisson(self, why: str, means: NDArray[np.float64]) -> Counts:
        """A Poisson count for each mean."""
        return _poissons(self.luck, purpose(why), _flat(means, float, means.shape)).reshape(means.shape)

    def multinomial(self, why: str, trials: Counts, weights: ArrayLike) -> Counts:
        """Share ``trials`` among the kinds on the last axis of ``weights``, which becomes the result's last axis."""
        shares = np.asarray(weights, float)
        remaining = np.cumsum(shares[..., ::-1], axis=-1)[..., ::-1]
        chances = np.divide(shares, remaining, out=np.zeros_like(shares), where=remaining > 0)
        drawn = np.empty((*trials.shape, shares.shape[-1]), np.int64)
        for kind in range(shares.shape[-1]):
            drawn[..., kind] = self.binomial(f"{why} {kind}", trials, chances[..., kind])
            trials = trials - drawn[..., kind]
        return drawn

    def whole(self, why: str, expected: NDArray[np.float64]) -> Counts:
        """Round expected numbers up or down at random, without bias, so that their total is also kept to within 1."""
        running = np.cumsum(expected, axis=None) + self.uniform(why, [0])[0]
        return np.diff(running.astype(np.int64), prepend=0).reshape(expected.shape)
