/* From a vertex to its exits, and from a sum of words to an answer. A body for simd.h.
 *
 * No stored index is trusted: a function that follows one gives false, null or NaN if it points outside its array. */

/* The two core vertices through which every path from an end leaves its piece of the fringe; the deeper comes first.
 * They are one and the same for a core vertex, and for a piece that hangs from a single vertex. */
struct End {
    uint32_t place[2];
    double reach;     // to the nearer
    double extra[2];  // how much further each is

    bool forks() const { return place[0] != place[1]; }
};

/* 0 for a core vertex. */
PDO_INLINE uint32_t fringe_number(uint32_t place) { return place & (-(place >> FRINGE_BIT) >> 1); }

template <class Word>
PDO_INLINE const char *fringe_entry(const Side &side, uint64_t number) {
    return side.fringe + number * (8 + 2 * sizeof(Word));
}

template <class Word>
PDO_INLINE bool find_end(const Arrays &a, const Side &side, uint32_t place, End &end) {
    if (fringe_number(place) >= a.fringe_count) return false;
    // Entry 0 has no exits and no reach, so a core vertex needs no branch.
    const char *entry = fringe_entry<Word>(side, fringe_number(place));
    double reach[2] = {word<Word>(entry + 8, 0), word<Word>(entry + 8, 1)};
    end.reach = lesser(reach[0], reach[1]);
    for (int e = 0; e < 2; e++) {
        end.place[e] = (place & ((place >> FRINGE_BIT) - 1)) | load<uint32_t>(entry + 4 * e);
        end.extra[e] = greater(reach[e] - end.reach, 0.0);
    }
    return greater(end.place[0], end.place[1]) >> SLOT_BITS < a.group_count;
}

/* The distance between two fringe vertices with the same exits, inside their piece. Each climbs its links, which lead
 * to lower numbers; 0 is the exit of a piece that has only one. */
template <class Word>
double within_piece(const Arrays &a, uint32_t source, uint32_t target) {
    uint64_t at[2][2] = {{source, 0}, {target, 0}};
    double far[2][2] = {{0, INFINITY}, {0, INFINITY}}, best = INFINITY, walked = 0;
    for (bool forked = false;;) {
        if (at[0][0] == at[1][0]) {
            if (!forked) return walked;
            if (at[0][0] == 0) break;
            best = lesser(far[0][0] + far[1][0], best);
        }
        int s = at[1][0] > at[0][0];
        uint64_t from = at[s][0], other = at[s][1];
        double here = far[s][0], there = far[s][1];
        double step[2] = {word<Word>(a.side[s].steps, 2 * from), word<Word>(a.side[s].steps, 2 * from + 1)};
        // As long as there is only one way up, as in a tree, the steps of both go into one sum.
        forked |= step[1] < INFINITY;
        for (int e = 0; e < 2; e++) {
            uint64_t link = a.links[2 * from + e];
            if (link > from) return NAN;
            at[s][e] = link ? from - link : 0;
            if (forked) far[s][e] = lesser(here + step[e], at[s][e] == other ? there : INFINITY);
        }
        if (!forked) walked += step[0];
    }
    return walked + lesser(lesser(far[0][0], far[0][1]) + lesser(far[1][0], far[1][1]), best);
}

/* Finds both ends of a pair of places, and their distance in the fringe: infinity, unless they have the same exits. */
template <class Word>
PDO_INLINE double find_ends(const Arrays &a, const uint32_t *places, End *ends) {
    if (!(find_end<Word>(a, a.side[0], places[0], ends[0]) & find_end<Word>(a, a.side[1], places[1], ends[1])))
        return NAN;
    if (load<uint64_t>(ends[0].place) != load<uint64_t>(ends[1].place)) return INFINITY;
    return within_piece<Word>(a, fringe_number(places[0]), fringe_number(places[1]));
}

/* Whether a path between the ends may gain by leaving the fringe. */
PDO_INLINE bool needs_core(const End *ends) {
    return ends[0].forks() | ends[1].forks() | (ends[0].place[0] != ends[1].place[0]);
}

/* Round up to a number of significant decimal digits, where powers of ten are exact floats. */
inline double to_digits(double value, int digits) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    // 1233 / 4096 is just under log10(2). So this keeps the right number of decimals, or one too many.
    int exponent = int(load<uint64_t>(&value) >> 52) - 1023, decimals = digits - 1 - (exponent * 1233 >> 12);
    if (decimals < -21 || decimals > 22) return value;
    double shifted = decimals < 0 ? value / powers[-decimals] : value * powers[decimals];
    decimals -= shifted >= powers[digits];
    return decimals < 0 ? ceil(value / powers[-decimals]) * powers[-decimals]
                        : ceil(value * powers[decimals]) / powers[decimals];
}

/* The answer, from the words of the way inside the fringe, the ways to the core, and the way across it. */
PDO_INLINE double finish(const Arrays &a, double direct, double reach, double across) {
    double distance = lesser(direct, reach + across * a.lift) * a.scale;
    // If all weights are whole, so is the true distance, and rounding down cannot pass below it.
    if (a.floor) return distance >= 0 && distance < 0x1p52 ? (double)(int64_t)distance : distance;
    return a.digits ? to_digits(distance, a.digits) : distance;
}
