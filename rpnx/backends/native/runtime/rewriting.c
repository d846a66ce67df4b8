#include "rewriting.h"

#include <string.h>

#include "report.h"

/* The copies of the old rows, and the rows that are new, with their places as `Draft.sources` numbers them. */
typedef struct {
    const Structure *before;
    const Incidence *incidence;
    Index *copies;
    Row *new_rows;
    Index **new_ends;
    Index new_count;
} Changes;

static Changes no_changes(const Structure *before, const Incidence *incidence, Index most_new, Arena *scratch)
{
    Index *copies = TAKE(scratch, Index, before->rows.size);
    for (size_t row = 0; row < before->rows.size; row++)
        copies[row] = before->rows.at[row].copies;
    return (Changes){before, incidence, copies, TAKE(scratch, Row, most_new), TAKE(scratch, Index *, most_new), 0};
}

static void add_copies(Changes *changes, const Row *row, Index *ends)
{
    Index live = find_row(changes->before, changes->incidence, row, ends);
    if (live == NONE) {
        changes->new_rows[changes->new_count] = *row;
        changes->new_ends[changes->new_count++] = ends;
    } else if (__builtin_add_overflow(changes->copies[live], row->copies, &changes->copies[live])) {
        give_up(NUMBER_TOO_LARGE);
    }
}

static void copy_row(Structure *structure, Row row, const Index *ends, const Index *position)
{
    Index *copied = structure_add_row(structure, row);
    for (Index port = 0, width = width_of(&row); port < width; port++)
        copied[port] = position[ends[port]];
}

static void write_rows(Structure *structure, const Changes *changes, const Index *position)
{
    for (size_t number = 0; number < changes->before->rows.size; number++) {
        Row row = changes->before->rows.at[number];
        row.copies = changes->copies[number];
        if (row.copies)
            copy_row(structure, row, changes->before->ends.at + row.ends, position);
    }
    for (Index number = 0; number < changes->new_count; number++)
        copy_row(structure, changes->new_rows[number], changes->new_ends[number], position);
}

/* Keeps the places whose `position` is not NONE, and fills that in. */
static void keep_places(Draft *draft, const Place *places, size_t count, Index *position)
{
    structure_clear(&draft->structure);
    RESERVE(draft->structure.places, count);
    RESERVE(draft->sources, count);
    Index kept = 0;
    for (Index place = 0; place < count; place++)
        if (position[place] != NONE) {
            draft->structure.places.at[kept] = places[place];
            draft->sources.at[kept] = place;
            position[place] = kept++;
        }
    draft->structure.places.size = draft->sources.size = kept;
}

static Index *all_kept(size_t count, Arena *scratch)
{
    return memset(TAKE(scratch, Index, count), 0, count * sizeof(Index));
}

/* The lowest slot that is free, or NONE if the sort has all the places that it may have. */
static Index free_slot(const Structure *structure, Index sort, Arena *scratch)
{
    const size_t count = structure->places.size;
    if (model.up_to_isomorphism && model.sorts[sort].most_places == NONE)
        return 0;
    bool *taken = memset(TAKE(scratch, bool, count + 1), 0, count + 1);
    Index members = 0, slot = 0;
    for (const Place *place = structure->places.at + model.fixed_places; place < structure->places.at + count; place++)
        if (place->sort == sort) {
            members++;
            if (place->slot < count)
                taken[place->slot] = true;
        }
    while (taken[slot])
        slot++;
    return members >= model.sorts[sort].most_places ? NONE : model.up_to_isomorphism ? 0 : slot;
}

static Index *ends_under(const Row *row, const Rule *rule, const Index *match, size_t old_places, Arena *scratch)
{
    Index *ends = TAKE(scratch, Index, width_of(row));
    for (Index port = 0; port < width_of(row); port++) {
        Index place = model.lists[row->ends + port];
        ends[port] = place < rule->places ? match[place] : (Index)old_places + place - rule->places;
    }
    sort_groups(row, ends, scratch);
    return ends;
}

Index draft_application(Draft *draft, const Structure *before, const Incidence *incidence, const Rule *rule,
                        const Index *match, Arena *scratch)
{
    const size_t old_places = before->places.size;
    Index *position = all_kept(old_places + rule->created.count, scratch);
    for (Index n = 0; n < rule->deleted.count; n++)
        position[match[model.lists[rule->deleted.first + n]]] = NONE;
    keep_places(draft, before->places.at, old_places, position);
    for (Index n = 0; n < rule->created.count; n++) {
        Index sort = model.lists[rule->created.first + n], slot = free_slot(&draft->structure, sort, scratch);
        if (slot == NONE)
            return sort;
        position[old_places + n] = (Index)draft->sources.size;
        PUSH(draft->structure.places, (Place){sort, slot});
        PUSH(draft->sources, (Index)old_places + n);
    }

    Changes changes = no_changes(before, incidence, rule->added.count, scratch);
    for (Index n = 0; n < rule->removed.count; n++) {
        const Row *row = &model.rows[rule->removed.first + n];
        const Index *ends = ends_under(row, rule, match, old_places, scratch);
        changes.copies[find_row(before, incidence, row, ends)] -= row->copies;
    }
    for (Index n = 0; n < rule->added.count; n++) {
        const Row *row = &model.rows[rule->added.first + n];
        add_copies(&changes, row, ends_under(row, rule, match, old_places, scratch));
    }
    write_rows(&draft->structure, &changes, position);
    return NONE;
}

Index renewed_label(const Row *row)
{
    const Table *table = &model.tables[row->table];
    if (row->label < table->renewal.count)
        return model.lists[table->renewal.first + row->label];
    return row->label + 1 < table->labels ? row->label + 1 : row->label;
}

void draft_renewal(Draft *draft, const Structure *before, const Incidence *incidence, Index row, Arena *scratch)
{
    Index *position = all_kept(before->places.size, scratch);
    keep_places(draft, before->places.at, before->places.size, position);
    Changes changes = no_changes(before, incidence, 1, scratch);
    const Row *fired = &before->rows.at[row];
    changes.copies[row]--;
    add_copies(&changes, &(Row){fired->table, renewed_label(fired), 1, 0}, before->ends.at + fired->ends);
    write_rows(&draft->structure, &changes, position);
}

void draft_initial(Draft *draft, Arena *scratch)
{
    Index *position = all_kept(model.initial_places, scratch);
    keep_places(draft, model.places, model.initial_places, position);
    for (Index n = 0; n < model.initial_rows.count; n++) {
        const Row *row = &model.rows[model.initial_rows.first + n];
        copy_row(&draft->structure, *row, model.lists + row->ends, position);
        sort_groups(row, draft->structure.ends.at + draft->structure.rows.at[n].ends, scratch);
    }
}
