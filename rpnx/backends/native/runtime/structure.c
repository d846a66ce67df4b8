#include "structure.h"

#include "sorting.h"

void structure_clear(Structure *structure)
{
    if (structure->places.size < model.fixed_places || !structure->places.at) {
        RESERVE(structure->places, model.fixed_places);
        RESERVE(structure->rows, 0);
        RESERVE(structure->ends, 0);
        memcpy(structure->places.at, model.places, model.fixed_places * sizeof(Place));
    }
    structure->places.size = model.fixed_places;
    structure->rows.size = structure->ends.size = 0;
}

Index *structure_add_row(Structure *structure, Row row)
{
    row.ends = (Index)structure->ends.size;
    PUSH(structure->rows, row);
    size_t end = structure->ends.size + width_of(&row);
    RESIZE(structure->ends, end);
    return structure->ends.at + row.ends;
}

void sort_groups(const Row *row, Index *ends, Arena *scratch)
{
    const Index *ports = ports_of(row), width = width_of(row);
    for (Index first = 0, end; first < width; first = end) {
        for (end = first + 1; end < width && ports[end] == ports[first];)
            end++;
        if (end - first > 1)
            sort_by(ends + first, end - first, by_value, NULL, scratch);
    }
}

static int by_id(const void *context, Index one, Index other)
{
    const Place *places = context;
    return places[one].sort != places[other].sort ? ORDER_OF(places[one].sort, places[other].sort)
                                                  : ORDER_OF(places[one].slot, places[other].slot);
}

typedef struct {
    const Row *rows;
    const Index *ends;
} RowContents;

static int by_content(const void *context, Index one, Index other)
{
    const RowContents *contents = context;
    const Row *a = &contents->rows[one], *b = &contents->rows[other];
    if (a->table != b->table)
        return ORDER_OF(a->table, b->table);
    for (Index port = 0, width = width_of(a); port < width; port++)
        if (contents->ends[a->ends + port] != contents->ends[b->ends + port])
            return ORDER_OF(contents->ends[a->ends + port], contents->ends[b->ends + port]);
    return ORDER_OF(a->label, b->label);
}

/* The ends of all rows, under new positions of the places. */
static Index *moved_ends(const Structure *structure, const Index *position, Arena *scratch)
{
    Index *ends = TAKE(scratch, Index, structure->ends.size);
    for (size_t n = 0; n < structure->ends.size; n++)
        ends[n] = position[structure->ends.at[n]];
    for (size_t n = 0; n < structure->rows.size; n++)
        sort_groups(&structure->rows.at[n], ends + structure->rows.at[n].ends, scratch);
    return ends;
}

Arrangement arrange_by_ids(const Structure *structure, Arena *scratch)
{
    const Index places = (Index)structure->places.size, rows = (Index)structure->rows.size;
    Arrangement order = {TAKE(scratch, Index, places), TAKE(scratch, Index, rows), TAKE(scratch, Index, places)};
    for (Index place = 0; place < places; place++)
        order.places[place] = place;
    sort_by(order.places + model.fixed_places, places - model.fixed_places, by_id, structure->places.at, scratch);
    for (Index at = 0; at < places; at++)
        order.position[order.places[at]] = at;
    for (Index row = 0; row < rows; row++)
        order.rows[row] = row;
    RowContents contents = {structure->rows.at, moved_ends(structure, order.position, scratch)};
    sort_by(order.rows, rows, by_content, &contents, scratch);
    return order;
}

/* Most rows have one copy and their table's first label. A bit beside the table says so. */
static inline bool is_plain(const Row *row)
{
    return row->label == 0 && row->copies == 1;
}

Key structure_key(const Structure *structure, Arrangement arrangement, Arena *scratch)
{
    const Index places = (Index)structure->places.size, rows = (Index)structure->rows.size;
    const Index *ends = moved_ends(structure, arrangement.position, scratch);
    size_t numbers = 2 + 2 * (size_t)places + 3 * (size_t)rows + structure->ends.size;
    uint8_t *bytes = TAKE(scratch, uint8_t, numbers * LONGEST_NUMBER + KEY_PADDING);
    uint8_t *at = put_number(put_number(bytes, places), rows);
    for (Index position = model.fixed_places; position < places; position++) {
        Place place = structure->places.at[arrangement.places[position]];
        at = put_number(at, place.sort - model.fixed_places);
        if (!model.up_to_isomorphism)
            at = put_number(at, place.slot);
    }
    for (Index position = 0; position < rows; position++) {
        const Row *row = &structure->rows.at[arrangement.rows[position]];
        at = put_number(at, 2 * row->table + is_plain(row));
        if (!is_plain(row))
            at = put_number(put_number(at, row->label), row->copies);
        for (Index port = 0, width = width_of(row); port < width; port++)
            at = put_number(at, ends[row->ends + port]);
    }
    memset(at, 0, KEY_PADDING);
    return key_of(bytes, (size_t)(at - bytes));
}

void structure_read(Structure *structure, const uint8_t *key)
{
    const Index places = get_number(&key), rows = get_number(&key);
    structure_clear(structure);
    RESIZE(structure->places, places);
    for (Index position = model.fixed_places; position < places; position++) {
        structure->places.at[position].sort = model.fixed_places + get_number(&key);
        structure->places.at[position].slot = model.up_to_isomorphism ? 0 : get_number(&key);
    }
    for (Index position = 0; position < rows; position++) {
        Index code = get_number(&key);
        Row row = {.table = code / 2, .copies = 1};
        if (code % 2 == 0) {
            row.label = get_number(&key);
            row.copies = get_number(&key);
        }
        Index *ends = structure_add_row(structure, row);
        for (Index port = 0, width = width_of(&row); port < width; port++)
            ends[port] = get_number(&key);
    }
}

/* Files `members[n]`, or n itself if there are none, under `keys[n]`. */
static Buckets filed(const Index *keys, const Index *members, size_t count, Index key_count, Arena *arena)
{
    Index *starts = memset(TAKE(arena, Index, key_count + 1), 0, (key_count + 1) * sizeof(Index));
    Index *sorted = TAKE(arena, Index, count);
    for (size_t n = 0; n < count; n++)
        starts[keys[n]]++;
    for (Index key = 0; key < key_count; key++)
        starts[key + 1] += starts[key];
    for (size_t n = count; n--;)
        sorted[--starts[keys[n]]] = members ? members[n] : (Index)n;
    return (Buckets){starts, sorted};
}

Incidence incidence_of(const Structure *structure, Arena *arena)
{
    const Index places = (Index)structure->places.size, rows = (Index)structure->rows.size;
    Index *kinds = TAKE(arena, Index, places), *degrees = TAKE(arena, Index, places);
    Index *tables = TAKE(arena, Index, rows), *owners = TAKE(arena, Index, structure->ends.size);
    for (Index place = 0; place < places; place++) {
        kinds[place] = model.sorts[structure->places.at[place].sort].kind;
        degrees[place] = 0;
    }
    for (Index number = 0; number < rows; number++) {
        const Row *row = &structure->rows.at[number];
        tables[number] = row->table;
        for (Index end = row->ends, last = end + width_of(row); end < last; end++) {
            Index *degree = &degrees[structure->ends.at[end]];
            owners[end] = number;
            if (__builtin_add_overflow(*degree, row->copies, degree))
                *degree = NONE;
        }
    }
    return (Incidence){
        .rows_by_place = filed(structure->ends.at, owners, structure->ends.size, places, arena),
        .rows_by_table = filed(tables, NULL, rows, model.table_count, arena),
        .places_by_kind = filed(kinds, NULL, places, model.kind_count, arena),
        .degrees = degrees,
    };
}

Index find_row(const Structure *structure, const Incidence *incidence, const Row *row, const Index *ends)
{
    const Index width = width_of(row);
    Span candidates = bucket(incidence->rows_by_table, row->table);
    for (Index port = 0; port < width; port++) {
        if (ends[port] >= structure->places.size)
            return NONE;
        Span near = bucket(incidence->rows_by_place, ends[port]);
        if (near.end - near.at < candidates.end - candidates.at)
            candidates = near;
    }
    for (; candidates.at < candidates.end; candidates.at++) {
        const Row *live = &structure->rows.at[*candidates.at];
        if (live->table == row->table && live->label == row->label &&
            !memcmp(structure->ends.at + live->ends, ends, width * sizeof *ends))
            return *candidates.at;
    }
    return NONE;
}
