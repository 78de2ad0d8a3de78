/* The query of the `fast` regime. A body for simd.h.
 *
 * Pairs go through in blocks, one stage at a time, and each stage prefetches what the next will read. Lists are filled
 * by writing an entry and then counting it or not, which leaves the processor few branches to guess. */

#include "ends.h"
#include "labels.h"
#include "records.h"

constexpr int BLOCK = 128;  // pairs

/* An end's encoding towards one segment: an offset, and a pattern that is composed from those of its exits.
 * With EXITS = 2, an end that has only one gets the same bits as with EXITS = 1. */
template <class K, int EXITS>
struct Encoding {
    using Real = typename K::Real;

    const char *pattern[EXITS];
    Real offset, above[EXITS];  // how far each exit's own offset lies above it

    PDO_INLINE Vec<Real> lanes(int i) const {
        auto own = words<typename K::Word, Real>(pattern[0], i);
        if constexpr (EXITS == 1) return own;
        else return lesser(above[0] + own, above[1] + words<typename K::Word, Real>(pattern[1], i));
    }
};

/* The records of an end's exits. The second may have fewer levels. */
template <class K, int EXITS>
struct Exits {
    using Real = typename K::Real;

    Row<K> row[EXITS];
    Real extra[EXITS];

    PDO_INLINE bool find(const Arrays &a, const Side &side, const End &end) {
        bool sound = true;
        for (int e = 0; e < EXITS; e++) sound &= row[e].find(a, side, end.place[e]), extra[e] = end.extra[e];
        return sound;
    }

    PDO_INLINE bool holds(const Arrays &a, const Side &side, int levels) const {
        return (levels <= row[0].depth) & row[0].holds(a, side, levels) & row[EXITS - 1].holds(a, side, levels);
    }

    PDO_INLINE Vec<Real> offsets(int level) const {
        if constexpr (EXITS == 1) return row[0].offsets(level);
        else return lesser(first(extra[1] + row[1].offsets(level), greater(row[1].depth - level, 0)),
                           extra[0] + row[0].offsets(level));
    }

    PDO_INLINE bool encode(const Arrays &a, const Side &side, const Segment &segment, int level,
                           Encoding<K, EXITS> &out) const {
        out.pattern[0] = row[0].pattern(a, side, segment, level);
        if constexpr (EXITS == 1) {
            out.offset = row[0].offset(level);
        } else {
            bool both = level < row[1].depth;
            Real own = extra[0] + row[0].offset(level), other = both ? extra[1] + row[1].offset(level) : INFINITY;
            out.pattern[1] = row[both].pattern(a, side, segment, level);
            out.offset = lesser(other, own), out.above[0] = own - out.offset, out.above[1] = other - out.offset;
        }
        return (out.pattern[0] != nullptr) & (out.pattern[EXITS - 1] != nullptr);
    }
};

struct Pair {
    End end[2];
    double direct, best;  // within the fringe; and across the core, so far
};

template <class K, int EXITS>
struct Crossing {
    Exits<K, EXITS> exits[2];
    Encoding<K, EXITS> encoding[2];  // towards the segment in hand
    Pair *pair;
    const Segment *lowest;
    const uint32_t *common;  // the segments above both ends
    uint32_t *keys;          // of the sums of offsets, for the segments not yet tried
    int common_count, level, width;
};

/* The best way inside a leaf that holds exits of both ends. */
template <class K, int EXITS>
PDO_INLINE double across_leaf(const Arrays &a, const End *end) {
    uint32_t leaf = end[0].place[0] >> SLOT_BITS;
    double best = INFINITY;
    if (leaf != end[1].place[0] >> SLOT_BITS || leaf >= a.leaf_count) return best;
    int count[2];
    for (int s = 0; s < 2; s++) count[s] = 1 + (EXITS == 2 && end[s].forks() && end[s].place[1] >> SLOT_BITS == leaf);
    for (int i = 0; i < count[0]; i++)
        for (int j = 0; j < count[1]; j++) {
            double inside = label_distance<K>(a, leaf, end[0].place[i] & SLOT_MASK, end[1].place[j] & SLOT_MASK);
            if (inside != inside) return inside;
            best = lesser(end[0].extra[i] + end[1].extra[j] + inside, best);
        }
    return best;
}

/* Try each pair's segments by rising sum of offsets, which bounds them from below, until that passes the best. */
template <class K, int EXITS>
PDO_INLINE bool try_segments(const Arrays &a, Crossing<K, EXITS> **open, int count) {
    using Real = typename K::Real;
    while (count) {
        int kept = 0;
        for (int i = 0; i < count; i++) {
            auto *c = open[kept] = open[i];
            uint32_t key = least_key(c->keys, c->common_count);
            c->level = key % MAX_KEYS;
            kept += may_beat<Real>(key, c->pair->best);
        }
        count = kept;
        for (int i = 0; i < count; i++) {
            auto &c = *open[i];
            uint32_t number = c.common[c.level];
            if (number >= a.segment_count) return false;
            c.keys[c.level] = NO_KEY, c.width = a.side[0].segments[number].width;
            int last_byte = ((c.width + OVERREAD - 1) & -OVERREAD) * sizeof(typename K::Word) - 1;
            for (int s = 0; s < 2; s++) {
                const Segment &segment = a.side[s].segments[number];
                if (segment.width != c.width || !c.exits[s].encode(a, a.side[s], segment, c.level, c.encoding[s]))
                    return false;
                for (const char *pattern : c.encoding[s].pattern)
                    __builtin_prefetch(pattern), __builtin_prefetch(pattern + last_byte);
            }
        }
        for (int i = 0; i < count; i++) {
            const auto &c = *open[i];
            auto sums = splat<Real>(INFINITY);
            int lane = 0;
            do {
                for (int v = 0; v < OVERREAD / LANES<Real>; v++, lane += LANES<Real>)
                    sums = lesser(first(c.encoding[0].lanes(lane) + c.encoding[1].lanes(lane), c.width - lane), sums);
            } while (lane < c.width);
            Real offer = (c.encoding[0].offset + c.encoding[1].offset) + least(sums);
            c.pair->best = lesser(double(offer), c.pair->best);
        }
    }
    return true;
}

/* Find the best way across the core for some pairs. */
template <class K, int EXITS>
__attribute__((noinline)) bool cross(const Arrays &arrays, Pair **pairs, int count) {
    const Arrays a = arrays;  // A copy, which the compiler knows that no store changes.
    Crossing<K, EXITS> crossings[BLOCK], *open[BLOCK];
    uint32_t keys[MAX_KEYS];
    for (int i = 0; i < count; i++) {
        auto &c = crossings[i];
        c.pair = pairs[i];
        for (int s = 0; s < 2; s++) {
            if (!c.exits[s].find(a, a.side[s], c.pair->end[s])) return false;
            for (auto &row : c.exits[s].row) row.prefetch(LANE_STEP);
        }
        if (!(c.lowest = lowest_common(a, c.pair->end[0].place[0], c.pair->end[1].place[0]))) return false;
    }
    for (int i = 0; i < count; i++) {
        auto &c = crossings[i];
        c.common = a.paths + c.lowest->path, c.common_count = c.lowest->depth;
        for (int s = 0; s < 2; s++) {
            if (!c.exits[s].holds(a, a.side[s], c.common_count)) return false;
            if (c.common_count > LANE_STEP)
                for (auto &row : c.exits[s].row) row.prefetch(in_steps(c.common_count));
        }
        c.pair->best = across_leaf<K, EXITS>(a, c.pair->end);
        if (c.pair->best != c.pair->best || c.common_count > MAX_KEYS) return false;
    }
    // As many pairs at a time as there is room for their keys.
    for (int i = 0; i < count;) {
        int opened = 0;
        for (int used = 0; i < count && used + crossings[i].common_count <= MAX_KEYS; i++) {
            auto &c = *(open[opened] = crossings + i);
            int levels = in_steps(c.common_count);
            c.keys = keys + used;
            for (int level = 0; level < levels; level += LANES<typename K::Real>)
                store_keys(c.keys, c.exits[0].offsets(level) + c.exits[1].offsets(level), level, c.common_count);
            used += levels, opened += levels > 0;
        }
        if (!try_segments(a, open, opened)) return false;
    }
    return true;
}

template <class K>
bool answer_pairs(const Arrays &a, const int32_t *sources, const int32_t *targets, double *out, int64_t count) {
    using Word = typename K::Word;
    Pair pairs[BLOCK], *plain[BLOCK], *forked[BLOCK];
    uint32_t places[BLOCK][2];
    for (int64_t done = 0; done < count; done += BLOCK) {
        int size = lesser<int64_t>(count - done, BLOCK), plain_count = 0, forked_count = 0;
        for (int i = 0; i < size; i++) {
            uint32_t vertex[2] = {uint32_t(sources[done + i]), uint32_t(targets[done + i])};
            if (greater(vertex[0], vertex[1]) >= a.vertex_count) return false;
            for (int s = 0; s < 2; s++)
                __builtin_prefetch(fringe_entry<Word>(a.side[s], fringe_number(places[i][s] = a.places[vertex[s]])));
        }
        for (int i = 0; i < size; i++) {
            Pair &pair = *(plain[plain_count] = forked[forked_count] = pairs + i);
            pair.direct = find_ends<Word>(a, places[i], pair.end), pair.best = INFINITY;
            if (pair.direct != pair.direct) return false;
            for (const End &end : pair.end)
                for (uint32_t place : end.place) __builtin_prefetch(a.groups + (place >> SLOT_BITS));
            bool forks = pair.end[0].forks() | pair.end[1].forks();
            forked_count += forks, plain_count += !forks & needs_core(pair.end);
        }
        for (int64_t next = done + size; next < lesser<int64_t>(count, done + 2 * BLOCK); next++)
            __builtin_prefetch(a.places + sources[next]), __builtin_prefetch(a.places + targets[next]);
        if (plain_count && !cross<K, 1>(a, plain, plain_count)) return false;
        if (forked_count && !cross<K, 2>(a, forked, forked_count)) return false;
        for (int i = 0; i < size; i++)
            out[done + i] = finish(a, pairs[i].direct, pairs[i].end[0].reach + pairs[i].end[1].reach, pairs[i].best);
    }
    return true;
}

#include "matrix.h"

#define PDO_BY_KIND(name, ...)                                       \
    (a.gridded          ? name<Kind<Half, float, true>>(__VA_ARGS__) \
     : a.word_size == 2 ? name<Kind<Half, float>>(__VA_ARGS__)       \
     : a.word_size == 4 ? name<Kind<float, double>>(__VA_ARGS__)     \
                        : name<Kind<double, double>>(__VA_ARGS__))

bool answer(const Arrays &a, const int32_t *sources, const int32_t *targets, double *out, int64_t count) {
    return PDO_BY_KIND(answer_pairs, a, sources, targets, out, count);
}

bool fill(const Arrays &a, const int32_t *sources, int height, const int32_t *targets, int width, double *out,
          int64_t stride) {
    return PDO_BY_KIND(fill_tile, a, sources, height, targets, width, out, stride);
}
