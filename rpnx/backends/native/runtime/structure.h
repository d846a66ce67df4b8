/* The live places and transitions of a state: all of it but its tokens. */
#ifndef RPNX_STRUCTURE_H
#define RPNX_STRUCTURE_H

#include "store.h"

/* A place is its position in `places`. The fixed rows of the model are not among the rows. */
typedef struct {
    VECTOR(Place) places;
    VECTOR(Row) rows;
    Indexes ends;
} Structure;

/* The ways into a structure that search plans take. */
typedef struct {
    Buckets rows_by_place, rows_by_table, places_by_kind;
    const Index *degrees;
} Incidence;

/* A new order for a structure's places and rows. The fixed places keep theirs. */
typedef struct {
    Index *places, *rows; /* what stands at each position */
    Index *position;      /* of each place */
} Arrangement;

static inline Index width_of(const Row *row)
{
    return model.tables[row->table].ports.count;
}

/* For each port of the table, its number among the model's ports. */
static inline const Index *ports_of(const Row *row)
{
    return model.lists + model.tables[row->table].ports.first;
}

/* Leaves the fixed places. */
void structure_clear(Structure *structure);

/* Adds a row, and returns its ends for the caller to fill in. */
Index *structure_add_row(Structure *structure, Row row);

void sort_groups(const Row *row, Index *ends, Arena *scratch);

/* Places by sort and slot, and rows by their content. It suits a search that tells all states apart. */
Arrangement arrange_by_ids(const Structure *structure, Arena *scratch);

/* Equal keys mean equal structures, position for position. */
Key structure_key(const Structure *structure, Arrangement arrangement, Arena *scratch);
void structure_read(Structure *structure, const uint8_t *key);

Incidence incidence_of(const Structure *structure, Arena *arena);

/* The row with this table, label and places, or NONE. */
Index find_row(const Structure *structure, const Incidence *incidence, const Row *row, const Index *ends);

#endif
