"""Counter-based random numbers: each depends on its key and counter, not on earlier draws.

A life's draws on a path are therefore the same in any shard, thread or batch of paths. The mixing
function is SplitMix64's (Steele, Lea and Flood, 2014).
"""

import hashlib

import numpy as np

from lossbook.core.arrays import Floats
from lossbook.core.compiled import kernel

Key = np.uint64
#: Used in place of a probability of 1, whose hazard is infinite.
ALMOST_ONE = 1 - 1e-15
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def root_key(seed: int, *names: str) -> Key:
    """The key of an independent stream, from the book's seed and the `names` of its use."""
    digest = hashlib.sha256(repr((seed, *names)).encode()).digest()
    return np.uint64(int.from_bytes(digest[:8], "little"))


@kernel
def child(key: Key, number: int) -> Key:
    """The key of a numbered part: a life of a book, a path of a life, a stream of a path."""
    z = key + np.uint64(number + 1) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel
def uniform(key: Key, number: int) -> float:
    """The `number`th uniform draw of `key`, strictly between 0 and 1."""
    return (np.int64(child(key, number) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def exponential(key: Key, number: int) -> float:
    return -np.log(uniform(key, number))


@kernel
def first_above(rising: Floats, level: float) -> int:
    """Binary search: the first index at which `rising` exceeds `level`, or else its length."""
    size = len(rising)
    if size == 0 or rising[size - 1] <= level:
        return size
    low = 0
    while size > 1:
        half = size >> 1
        low += half * (rising[low + half - 1] <= level)
        size -= half
    return low
