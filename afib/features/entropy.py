"""Sample entropy and approximate entropy: how often a pattern that repeats goes on repeating."""

import numpy as np

from afib.common.arrays import Floats, Ints

_WORD_BITS = 64
_MAX_PAIRS_PER_BLOCK = 2**22  # pairs of patterns that are compared at once, which bounds the memory


def _count_matches(x: Floats, order: int, tolerance: float) -> tuple[Ints, Ints]:
    """Count, for each pattern of `order` values and of one more, the patterns within the tolerance, itself included.

    For speed, sets of samples are held as bits. The samples within the tolerance of a sample are a run of the sorted
    series, so their set is the difference of two cumulative sets. Two patterns match where the sets of all their
    samples agree, once each set is shifted by its sample's position in the pattern.
    """
    length = len(x)
    sorted_indices = np.argsort(x)
    run_starts = np.searchsorted(x[sorted_indices], x - tolerance)
    run_ends = np.searchsorted(x[sorted_indices], x + tolerance, side="right")
    short_counts, long_counts = np.zeros(length, int), np.zeros(length, int)
    # A word holds `order` more bits than it counts, so that no shift needs the next word.
    counted_bits = _WORD_BITS - order
    block_length = counted_bits * max(_MAX_PAIRS_PER_BLOCK // (counted_bits * length), 1)
    for start in range(0, length, block_length):
        word_starts = np.arange(start, min(start + block_length, length), counted_bits)
        bit_positions = sorted_indices[:, None] - word_starts
        is_in_word = (bit_positions >= 0) & (bit_positions < _WORD_BITS)
        bits = np.where(is_in_word, np.uint64(1) << (bit_positions % _WORD_BITS).astype(np.uint64), 0)
        cumulative_sets = np.bitwise_or.accumulate(np.vstack((np.zeros_like(bits[:1]), bits)))
        neighbour_sets = cumulative_sets[run_ends] ^ cumulative_sets[run_starts]
        matches = neighbour_sets & np.uint64(2**counted_bits - 1)
        for offset in range(1, order + 1):
            if offset == order:
                short_counts[: len(matches)] += np.bitwise_count(matches).sum(axis=1, dtype=int)
            matches = matches[:-1] & (neighbour_sets[offset:] >> np.uint64(offset))
        long_counts[: len(matches)] += np.bitwise_count(matches).sum(axis=1, dtype=int)
    return short_counts[: length - order + 1], long_counts[: length - order]


def compute_entropies(x: Floats, order: int = 2, tolerance: float = 0.2) -> tuple[Floats, Floats]:
    """Return the approximate and the sample entropy along the last axis.

    The definitions are those of Pincus (1991) and of Richman and Moorman (2000). `tolerance` is in standard
    deviations. The sample entropy is NaN where no pattern repeats.
    """
    approximate_entropy, sample_entropy = np.empty(x.shape[:-1]), np.empty(x.shape[:-1])
    for index in np.ndindex(x.shape[:-1]):
        row = np.ascontiguousarray(x[index], float)
        short_counts, long_counts = _count_matches(row, order, tolerance * float(row.std()))
        approximate_entropy[index] = (
            np.log(short_counts / len(short_counts)).mean() - np.log(long_counts / len(long_counts)).mean()
        )
        # Sample entropy matches no pattern with itself, and leaves out the last one, which cannot be extended.
        short_matches = (short_counts - 1).sum() - 2 * (short_counts[-1] - 1)
        long_matches = (long_counts - 1).sum()
        sample_entropy[index] = np.log(short_matches / long_matches) if long_matches else np.nan
    return approximate_entropy, sample_entropy
