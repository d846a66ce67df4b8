#include "successor.h"

#include <string.h>

#include "atoms.h"
#include "matching.h"
#include "packing.h"
#include "report.h"

static size_t target_size(const Draft *draft)
{
    return sizeof(Target) + (draft->sources.size - model.fixed_places) * sizeof(Index);
}

static const Target *work_out_target(Walker *walker, const Step *step)
{
    const Structure *structure = &walker->structure;
    const Incidence *incidence = incidence_for(walker);
    Draft *draft = &walker->draft;
    Arena *scratch = &walker->arenas.scratch, before = *scratch;
    Index crowded = NONE;
    if (step->rule) {
        const Index rule = (Index)(step->rule - model.rules);
        crowded = draft_application(draft, structure, incidence, step->rule, step->places, scratch);
        if (crowded == NONE) {
            Tokens transitions = 0;
            for (size_t row = 0; row < draft->structure.rows.size; row++)
                transitions += draft->structure.rows.at[row].copies;
            note_growth(GROWN_PLACES, rule, (Tokens)draft->sources.size);
            note_growth(GROWN_TRANSITIONS, rule, transitions);
        }
    } else {
        draft_renewal(draft, structure, incidence, (Index)(step->row - structure->rows.at), scratch);
    }
    arena_rewind(scratch, before);
    Target *target = step->is_fleeting ? arena_take(&walker->for_state, target_size(draft))
                                       : take_for_outlook(walker, target_size(draft));
    if (crowded == NONE)
        catalogue_add(draft, target, &walker->arenas);
    else
        *target = (Target){.structure = NONE, .places = crowded};
    atomic_store_explicit(step->target, target, memory_order_release);
    return target;
}

/* The tokens in `walker->after`, where the target has their places. */
static Successor arrive_at(Walker *walker, const Target *target)
{
    RESIZE(walker->next, target->places);
    const Index fixed = model.fixed_places, places = target->places;
    const Tokens *after = walker->after.at;
    Tokens *next = memcpy(walker->next.at, after, fixed * sizeof(Tokens));
    for (Index place = fixed; place < places; place++)
        next[place] = after[target->sources[place - fixed]];
    return (Successor){.structure = target->structure, .symmetry = target->symmetry, .sources = target->sources};
}

Successor initial_successor(Walker *walker)
{
    draft_initial(&walker->draft, &walker->for_state);
    Target *target = arena_take(&walker->for_state, target_size(&walker->draft));
    catalogue_add(&walker->draft, target, &walker->arenas);
    RESIZE(walker->after, model.initial_places);
    memcpy(walker->after.at, model.tokens, model.initial_places * sizeof(Tokens));
    return arrive_at(walker, target);
}

/* What starts above a bound may stay there or fall. */
static inline bool passes_bound(Tokens before, Tokens after)
{
    if (after <= model.most_tokens || after <= before)
        return false;
    if (model.most_tokens == MOST_TOKENS)
        give_up(NUMBER_TOO_LARGE);
    return true;
}

/* Each of these two returns NONE, or the sort of a place that passes the bound. */

static inline Index fire(Walker *walker, const Step *step, Tokens *tokens)
{
    const Index *ports = ports_of(step->row);
    for (Index n = 0, width = width_of(step->row); n < width; n++) {
        const Port *port = &model.ports[ports[n]];
        const Tokens before = tokens[step->places[n]], after = (port->resets ? 0 : before) + port->change;
        if (passes_bound(before, after))
            return walker->structure.places.at[step->places[n]].sort;
        tokens[step->places[n]] = after;
    }
    return NONE;
}

static Index apply(Walker *walker, const Step *step, Tokens *tokens)
{
    const Rule *rule = step->rule;
    for (Index n = 0; n < rule->outcomes.count; n++) {
        const Outcome *outcome = &model.outcomes[rule->outcomes.first + n];
        const bool is_kept = outcome->place < rule->places;
        const size_t place = is_kept ? step->places[outcome->place] : walker->tokens.size + outcome->place - rule->places;
        const Tokens after = sum_value(walker, outcome->sum, step->places);
        if (passes_bound(is_kept ? tokens[place] : 0, after))
            return is_kept ? walker->structure.places.at[place].sort
                           : model.lists[rule->created.first + outcome->place - rule->places];
        tokens[place] = after;
    }
    return NONE;
}

static Successor cut_off_by(Index sort, Index rule)
{
    return (Successor){.structure = NONE, .overflow = {sort, rule}};
}

Successor take_step(Walker *walker, const Step *step)
{
    const size_t places = walker->tokens.size;
    const Target *target = NULL;
    if (step->target && !(target = atomic_load_explicit(step->target, memory_order_acquire)))
        target = work_out_target(walker, step);
    if (target && target->structure == NONE)
        return cut_off_by(target->places, (Index)(step->rule - model.rules));
    Marking *marking = target ? &walker->after : &walker->next;
    RESIZE(*marking, places + (step->rule ? step->rule->created.count : 0));
    memcpy(marking->at, walker->tokens.at, places * sizeof(Tokens));
    Index crowded = step->rule ? apply(walker, step, marking->at) : fire(walker, step, marking->at);
    if (crowded != NONE)
        return cut_off_by(crowded, NONE);
    if (target)
        return arrive_at(walker, target);
    return (Successor){.structure = walker->structure_number, .symmetry = walker->symmetry};
}

void settle_successor(Walker *walker, Successor *successor)
{
    if (successor->symmetry == &tangled) {
        catalogue_read(successor->structure, &walker->tangled_structure);
        successor->structure = catalogue_add_marked(&walker->tangled_structure, walker->next.at, &walker->arenas);
    } else if (successor->symmetry) {
        symmetry_settle(successor->symmetry, walker->next.at + model.fixed_places, &walker->arenas.scratch);
    }
}

void queue_successor(Walker *walker, const Successor *successor)
{
    const size_t first = walker->pending_bytes.size, places = walker->next.size;
    RESERVE(walker->pending_bytes, first + 3 * LONGEST_NUMBER + longest_packing(places) + KEY_PADDING);
    RESERVE(walker->spare, places);
    uint8_t *start = walker->pending_bytes.at + first, *at = put_number(start, successor->structure + 1);
    if (successor->structure == NONE)
        at = put_number(put_number(at, successor->overflow.sort), successor->overflow.rule);
    else
        at = pack_marking(at, walker->next.at, places, walker->spare.at);
    memset(at, 0, KEY_PADDING);
    PUSH(walker->pending, (PendingKey){.first = first, .length = (size_t)(at - start)});
    walker->pending_bytes.size = first + (size_t)(at - start) + KEY_PADDING;
}

Overflow read_overflow(const uint8_t *key)
{
    Index sort = get_number(&key);
    return (Overflow){sort, get_number(&key)};
}
