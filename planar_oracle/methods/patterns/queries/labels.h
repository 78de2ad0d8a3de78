/* The query of leaves/labels.py. A body for simd.h. */

/* From one slot of a leaf to another, along paths inside it. NaN if a stored index is out of range. */
template <class K>
double label_distance(const Arrays &a, uint32_t leaf, uint32_t source, uint32_t target) {
    using Word = typename K::Word;
    using Real = typename K::Real;
    if (source == target) return 0;
    uint32_t low = lesser(source, target), high = greater(source, target);
    uint64_t vertex = a.first_vertex[leaf], start = a.first_word[leaf], word_count = a.side[0].leaf_word_count;
    if (vertex >= a.leaf_vertices || vertex + high >= a.leaf_vertices || start > word_count) return NAN;
    const uint8_t *depth = a.leaf_depth + vertex;
    uint32_t before = 0, between = 0;
    uint8_t shared = 255;  // ancestors of `high` at or above `low`: in preorder, the least depth after `low`
    for (uint32_t slot = 0; slot < low; slot++) before += depth[slot];
    for (uint32_t slot = low; slot < high; slot++) between += depth[slot], shared = lesser(shared, depth[slot + 1]);
    if (start + before + between + depth[high] + OVERREAD > word_count) return NAN;
    const char *of_low = a.side[low == target].leaf_words + (start + before) * sizeof(Word);
    const char *of_high = a.side[high == target].leaf_words + (start + before + between) * sizeof(Word);
    auto best = splat<Real>(shared > depth[low] ? word<Word>(of_high, depth[low]) : INFINITY);
    for (int i = 0, count = lesser(shared, depth[low]); i < count; i += LANES<Real>)
        best = lesser(first(words<Word, Real>(of_low, i) + words<Word, Real>(of_high, i), count - i), best);
    return least(best);
}
