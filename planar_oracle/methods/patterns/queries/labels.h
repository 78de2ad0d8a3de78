/* The query of leaves/labels.py. A body for simd.h. */

/* From one slot of a leaf to another, along paths inside it. NaN if a stored index is out of range. */
template <class K>
PDO_INLINE typename K::Real label_distance(const Arrays &a, uint64_t vertex, uint64_t start, uint32_t source,
                                           uint32_t target) {
    using Word = typename K::Word;
    using Real = typename K::Real;
    uint32_t low = lesser(source, target), high = greater(source, target);
    const uint8_t *depth = a.leaf_depth + vertex;
    // In preorder, the least depth after `low` is how many ancestors of `high` are at or above `low`.
    ByteRuns runs = {0, 0, 255};
    if (high < 128 && vertex + 128 <= a.leaf_vertices) {
        runs = byte_runs(depth, low, high);
    } else {
        if (vertex + high >= a.leaf_vertices) return NAN;
        for (uint32_t slot = 0; slot < high; slot++) {
            runs.to_high += depth[slot], runs.to_low += slot < low ? depth[slot] : 0;
            if (slot >= low) runs.least = lesser<uint32_t>(runs.least, depth[slot + 1]);
        }
    }
    if (start + runs.to_high + depth[high] + OVERREAD > a.side[0].leaf_word_count) return NAN;
    const char *of_low = a.side[low != source].leaf_words + (start + runs.to_low) * sizeof(Word);
    const char *of_high = a.side[low == source].leaf_words + (start + runs.to_high) * sizeof(Word);
    int shared = lesser<int>(lesser<int>(runs.least, depth[low]), depth[high]), lane = 0;
    // If `low` is itself an ancestor, the label of `high` has one more word that counts.
    Real direct[] = {INFINITY, word<Word>(of_high, shared), 0};
    auto best = splat<Real>(direct[(runs.least > depth[low]) + (low == high)]);
    do {
        for (int v = 0; v < OVERREAD / LANES<Real>; v++, lane += LANES<Real>)
            best = lesser(first(words<Word, Real>(of_low, lane) + words<Word, Real>(of_high, lane), shared - lane),
                          best);
    } while (lane < shared);
    return least(best);
}
