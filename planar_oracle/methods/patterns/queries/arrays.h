/* The arrays of an open oracle. arrays.pxd fills them in. */
#ifndef PDO_ARRAYS_H
#define PDO_ARRAYS_H

#include "patterns/encoding/layout.h"

namespace pdo {

/* Unsigned integers of any one size. */
struct Numbers {
    const void *data;
    uint64_t count;
    int size;

    uint64_t operator[](uint64_t i) const {
        if (size == 1) return ((const uint8_t *)data)[i];
        if (size == 2) return ((const uint16_t *)data)[i];
        return size == 4 ? ((const uint32_t *)data)[i] : ((const uint64_t *)data)[i];
    }
};

/* The distances from vertices, or those to them. In a two-way oracle, both sides are the same arrays. */
struct Side {
    const char *fringe, *steps, *patterns, *leaf_words;
    const Segment *segments;
    const uint8_t *rows;
    uint64_t pattern_words, leaf_word_count;
    Numbers first_arc, head, first_exit, exits;  // compact only
};

struct Arrays {
    Side side[2];  // of sources, and of targets
    const uint32_t *places, *paths, *ancestors;
    const Group *groups;
    const uint8_t *leaf_depth;  // fast only, as is first_word
    Numbers links, first_vertex, first_word;
    uint64_t vertex_count, fringe_count, group_count, segment_count, path_count, row_bytes, leaf_count, leaf_vertices;
    uint64_t height;
    int word_size, digits;
    bool framed, gridded, floor;
    double scale, lift;
};

}  // namespace pdo
#endif
