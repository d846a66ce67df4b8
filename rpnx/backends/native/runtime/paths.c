/* Prints a path as steps on positions. States have no ids, so after each step a line says where the places went. */
#include <stdio.h>
#include <stdlib.h>

#include "labelling.h"
#include "sorting.h"
#include "states.h"
#include "successor.h"

static void print_numbers(const Index *numbers, size_t count)
{
    for (size_t n = 0; n < count; n++)
        printf(" %u", numbers[n]);
}

static const Index *canonical_places(Walker *walker, Index structure, const Tokens *tokens)
{
    catalogue_read(structure, &walker->tangled_structure);
    return label_structure(&walker->tangled_structure, tokens, &walker->for_state).order;
}

/* For each place that is not fixed, where it was before the step. Nothing if all have stayed. */
static void print_sources(Walker *walker, Successor rough, size_t before_and_created)
{
    const size_t places = walker->next.size, bytes = places * sizeof(Tokens);
    const Index fixed = model.fixed_places;
    const Tokens *before = memcpy(TAKE(&walker->for_state, Tokens, places), walker->next.at, bytes);
    Successor settled = rough;
    settle_successor(walker, &settled);
    const bool was_moved = settled.structure != rough.structure || memcmp(before, walker->next.at, bytes);
    if (!was_moved && !rough.sources && places == before_and_created)
        return;
    Index *sources = TAKE(&walker->for_state, Index, places);
    const Index *from = was_moved ? canonical_places(walker, rough.structure, before) : NULL;
    const Index *to = was_moved ? canonical_places(walker, settled.structure, walker->next.at) : NULL;
    for (Index rank = fixed; rank < places; rank++) {
        const Index place = from ? from[rank] : rank;
        sources[to ? to[rank] : rank] = rough.sources ? rough.sources[place - fixed] : place;
    }
    printf("places");
    print_numbers(sources + fixed, places - fixed);
    printf("\n");
}

static const Step *step_to(Walker *walker, State wanted)
{
    for (const Step *step = walker->steps.at; step < walker->steps.at + walker->steps.size; step++) {
        Successor successor = take_step(walker, step);
        settle_successor(walker, &successor);
        queue_successor(walker, &successor);
        const State reached = store_find(&state_store, pending_key(walker, 0));
        walker->pending.size = walker->pending_bytes.size = 0;
        if (reached == wanted)
            return step;
    }
    abort();
}

static void print_step(Walker *walker, State from, State to)
{
    const uint8_t *key = store_bytes(&state_store, to);
    if (read_structure_number(&key) == NONE) {
        const Overflow overflow = read_overflow(key);
        if (overflow.rule == NONE)
            printf("tokens-cut-off %u\n", overflow.sort);
        else
            printf("places-cut-off %u %u  # %s\n", overflow.sort, overflow.rule, model.rules[overflow.rule].name);
        return;
    }
    walker_visit(walker, from);
    const Step *step = step_to(walker, to);
    if (step->rule)
        printf("apply %u", (Index)(step->rule - model.rules));
    else
        printf("fire %u %u", step->row->table, step->row->label);
    print_numbers(step->places, step->rule ? step->rule->places : width_of(step->row));
    printf("  # %s\n", step->rule ? step->rule->name : model.tables[step->row->table].name);
    print_sources(walker, take_step(walker, step), walker->tokens.size + (step->rule ? step->rule->created.count : 0));
}

void walker_print_path(Walker *walker, const State *states, size_t count, Index loop)
{
    printf("start\n");
    print_sources(walker, initial_successor(walker), model.initial_places);
    for (size_t position = 0; position + 1 < count; position++) {
        if (position == loop)
            printf("loop\n");
        print_step(walker, states[position], states[position + 1]);
    }
}
