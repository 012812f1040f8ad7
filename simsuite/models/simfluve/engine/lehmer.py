"""The original's random numbers: each state is 48271 times the last, modulo 2^31 - 1."""

import numpy as np
from numpy import uint32, uint64

from simsuite.core.kernel import kernel

MODULUS, MULTIPLIER = 2**31 - 1, 48271
BLOCK = 64
STEPS = np.array([pow(MULTIPLIER, step + 1, MODULUS) for step in range(BLOCK)], np.int64)

# A state j steps ahead is the fraction frac(state * STEPS[j] / MODULUS) of the modulus. With the
# state split into two halves, 32-bit products give that fraction less at most _SLACK / 2^32.
SIEVE = np.array([(STEPS * half % MODULUS << 32) // MODULUS for half in (1, 1 << 16)], np.uint32)
_SLACK = 1 << 17


@kernel(inline=True)
def times(state: int, factor: int) -> int:
    product = state * factor
    folded = (product & MODULUS) + (product >> 31)
    return folded - MODULUS if folded >= MODULUS else folded


@kernel(inline=True)
def as_uniform(state: int) -> float:
    return float(np.float32(state)) * 2.0**-31


@kernel(inline=True)
def draw(stream: np.ndarray) -> int:
    stream[0] = times(stream[0], MULTIPLIER)
    return stream[0]


@kernel(inline=True)
def trial(stream: np.ndarray, chance: float) -> bool:
    return as_uniform(draw(stream)) <= chance


@kernel(inline=True)
def skip(stream: np.ndarray, draws: int) -> None:
    factor = MULTIPLIER
    while draws:
        if draws & 1:
            stream[0] = times(stream[0], factor)
        factor, draws = times(factor, factor), draws >> 1


@kernel(inline=True)
def sieve_limit(chance: float) -> uint32:
    return uint32(int(min(chance * 2.0**32 + 2 * _SLACK, 2.0**32 - 1)))


@kernel(inline=True)
def may_succeed(state: int, limit: uint32, sieve: np.ndarray) -> uint64:
    """A bit for each of the next 64 draws, set for all that pass the limit's trial and few more."""
    low, high = uint32(state & 0xFFFF), uint32(state >> 16)
    found = uint64(0)
    for step in range(sieve.shape[1]):  # vectorises
        fraction = uint32(low * sieve[0, step] + high * sieve[1, step] + uint32(_SLACK))
        found |= uint64(fraction <= limit) << uint64(step)
    return found
