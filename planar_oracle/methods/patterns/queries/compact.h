/* The query of the `compact` regime, where only portals keep records. A body for simd.h.
 *
 * A vertex of a leaf searches up to the leaf's exits, and its encoding towards a segment is composed from theirs: lane
 * by lane, the least of an exit's distance, offset and pattern. This is the paper's T41, worked out when it is needed. */

#include "ends.h"
#include "records.h"

template <class K>
struct Gate {  // a portal that an end reaches
    Row<K> row;
    typename K::Real distance;
    int depth;  // how many of the pair's common segments it has records for
};

/* One end's search. Arcs only lead to earlier slots of its leaf, and to the leaf's exits, so it needs no queue. */
template <class K>
struct Climb {
    using Real = typename K::Real;

    double *distance;  // to each slot of the leaf, then to each of its exits
    Gate<K> *gates;
    Real *bounds;  // by level: the least distance and offset of a gate
    uint64_t slots;
    int gate_count;

    bool run(const Arrays &a, const Side &side, const End &end, int common) {
        uint32_t leaf = end.place[0] >> SLOT_BITS;
        slots = gate_count = 0;
        if (leaf < a.leaf_count && !search(a, side, end, leaf, common)) return false;
        for (int e = 0; e <= end.forks(); e++)
            if (end.place[e] >> SLOT_BITS >= a.leaf_count && !add_gate(a, side, end.place[e], end.extra[e], common))
                return false;
        return true;
    }

    bool search(const Arrays &a, const Side &side, const End &end, uint32_t leaf, int common) {
        uint64_t vertex = a.first_vertex[leaf], vertex_end = a.first_vertex[leaf + 1];
        uint64_t exit = side.first_exit[leaf], exit_end = side.first_exit[leaf + 1];
        if (vertex > vertex_end || vertex_end >= side.first_arc.count || exit > exit_end || exit_end > side.exits.count)
            return false;
        slots = vertex_end - vertex;
        uint64_t count = slots + exit_end - exit, start = 0;
        if (count > a.height) return false;
        std::fill_n(distance, count, INFINITY);
        for (int e = 0; e <= end.forks() && end.place[e] >> SLOT_BITS == leaf; e++) {
            uint64_t slot = end.place[e] & SLOT_MASK;
            if (slot >= slots) return false;
            distance[slot] = end.extra[e], start = greater(start, slot);
        }
        for (int slot = start; slot >= 0; slot--) {
            double so_far = distance[slot];
            if (so_far == INFINITY) continue;
            uint64_t arc_end = lesser(side.first_arc[vertex + slot + 1], side.head.count);
            for (uint64_t arc = side.first_arc[vertex + slot]; arc < arc_end; arc++) {
                uint64_t head = side.head[arc];
                if (head >= count) return false;
                distance[head] = lesser(so_far + word<typename K::Word>(side.leaf_words, arc), distance[head]);
            }
        }
        for (uint64_t i = slots; i < count; i++)
            if (distance[i] < INFINITY && !add_gate(a, side, side.exits[exit + i - slots], distance[i], common))
                return false;
        return true;
    }

    PDO_INLINE bool add_gate(const Arrays &a, const Side &side, uint32_t place, double far, int common) {
        if (place >> SLOT_BITS >= a.group_count || a.groups[place >> SLOT_BITS].segment >= a.segment_count) return false;
        Gate<K> &gate = gates[gate_count++];
        if (!gate.row.find(a, side, place)) return false;
        gate.distance = far;
        gate.depth = lesser(common, int(side.segments[a.groups[place >> SLOT_BITS].segment].depth));
        gate.row.prefetch(gate.depth);
        return gate.depth <= gate.row.depth && gate.row.holds(a, side, gate.depth);
    }

    void find_bounds(int common) {
        std::fill_n(bounds, in_steps(common), INFINITY);
        for (const Gate<K> *gate = gates; gate < gates + gate_count; gate++)
            for (int level = 0; level < gate->depth; level += LANES<Real>) {
                auto own = first(gate->distance + gate->row.offsets(level), gate->depth - level);
                store(bounds + level, lesser(own, load<Vec<Real>>(bounds + level)));
            }
    }

    /* Its distances to a segment's portals, through the gates that can beat `best` with the other end's bound. */
    bool compose(const Arrays &a, const Side &side, const Segment &segment, int level, Real other, double best,
                 Real *out) const {
        std::fill_n(out, MAX_LANES, INFINITY);
        for (const Gate<K> *gate = gates; gate < gates + gate_count; gate++) {
            if (level >= gate->depth) continue;
            Real offset = gate->distance + gate->row.offset(level);
            if (!(offset + other < best)) continue;
            const char *pattern = gate->row.pattern(a, side, segment, level);
            if (!pattern) return false;
            for (int i = 0; i < segment.width; i += LANES<Real>)
                store(out + i, lesser(offset + words<typename K::Word, Real>(pattern, i), load<Vec<Real>>(out + i)));
        }
        return true;
    }
};

/* The best way across the core; NaN if a stored index is out of range. Segments are tried as in the fast regime. */
template <class K>
double cross(const Arrays &a, const End *end, Climb<K> *climb) {
    using Real = typename K::Real;
    const Segment *lowest = lowest_common(a, end[0].place[0], end[1].place[0]);
    if (!lowest || lowest->depth > lesser<uint64_t>(a.height, MAX_KEYS)) return NAN;
    int common = lowest->depth;
    if (!climb[0].run(a, a.side[0], end[0], common) || !climb[1].run(a, a.side[1], end[1], common)) return NAN;
    double best = INFINITY;
    if (end[0].place[0] >> SLOT_BITS == end[1].place[0] >> SLOT_BITS)
        for (uint64_t i = 0; i < climb[0].slots; i++) best = lesser(climb[0].distance[i] + climb[1].distance[i], best);
    if (!common) return best;
    uint32_t keys[MAX_KEYS], key;
    climb[0].find_bounds(common), climb[1].find_bounds(common);
    for (int i = 0; i < in_steps(common); i += LANES<Real>)
        store_keys(keys, load<Vec<Real>>(climb[0].bounds + i) + load<Vec<Real>>(climb[1].bounds + i), i, common);
    while (may_beat<Real>(key = least_key(keys, common), best)) {
        int level = key % MAX_KEYS;
        uint32_t number = a.paths[lowest->path + level];
        if (number >= a.segment_count) return NAN;
        keys[level] = NO_KEY;
        Real lanes[2][MAX_LANES];
        for (int s = 0; s < 2; s++) {
            const Segment &segment = a.side[s].segments[number];
            if (segment.width > MAX_LANES) return NAN;
            if (!climb[s].compose(a, a.side[s], segment, level, climb[1 - s].bounds[level], best, lanes[s])) return NAN;
        }
        auto sums = splat<Real>(INFINITY);
        for (int i = 0, width = a.side[0].segments[number].width; i < width; i += LANES<Real>)
            sums = lesser(first(load<Vec<Real>>(lanes[0] + i) + load<Vec<Real>>(lanes[1] + i), width - i), sums);
        best = lesser(double(least(sums)), best);
    }
    return best;
}

template <class K>
bool answer_pairs(const Arrays &a, const int32_t *sources, const int32_t *targets, double *out, int64_t count) {
    // Neither a leaf with its exits nor a list of segments is longer than the longest root path.
    uint64_t room = a.height + LANE_STEP, bytes = room * (2 * sizeof(double) + sizeof(Gate<K>));
    char *scratch = (char *)malloc(2 * bytes);
    if (!scratch) return false;
    Climb<K> climbs[2];
    for (int s = 0; s < 2; s++) {
        climbs[s].distance = (double *)(scratch + s * bytes);
        climbs[s].bounds = (typename K::Real *)(climbs[s].distance + room);
        climbs[s].gates = (Gate<K> *)(climbs[s].distance + 2 * room);
    }
    int64_t i = 0;
    for (; i < count && greater(uint32_t(sources[i]), uint32_t(targets[i])) < a.vertex_count; i++) {
        uint32_t places[2] = {a.places[sources[i]], a.places[targets[i]]};
        End ends[2];
        double direct = find_ends<typename K::Word>(a, places, ends);
        if (direct != direct) break;
        double best = needs_core(ends) ? cross(a, ends, climbs) : INFINITY;
        if (best != best) break;
        out[i] = finish(a, direct, ends[0].reach + ends[1].reach, best);
    }
    free(scratch);
    return i == count;
}

bool answer(const Arrays &a, const int32_t *sources, const int32_t *targets, double *out, int64_t count) {
    if (a.gridded) return answer_pairs<Kind<Half, float, true>>(a, sources, targets, out, count);
    if (a.word_size == 2) return answer_pairs<Kind<Half, double>>(a, sources, targets, out, count);
    if (a.word_size == 4) return answer_pairs<Kind<float, double>>(a, sources, targets, out, count);
    return answer_pairs<Kind<double, double>>(a, sources, targets, out, count);
}
