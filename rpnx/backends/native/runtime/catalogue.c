#include "catalogue.h"

#include <string.h>

#include "labelling.h"

static Store structures;

/* NULL until it is known. It is known before any state has the structure. */
typedef _Atomic(const Symmetry *) KnownSymmetry;
static Column symmetries;
static const Symmetry rigid = {0};

void catalogue_open(unsigned threads)
{
    store_open(&structures, threads);
}

void catalogue_tidy(void)
{
    store_tidy(&structures);
}

bool catalogue_is_untidy(void)
{
    return structures.untidy;
}

const Symmetry *catalogue_symmetry(Index number)
{
    const Symmetry *known = model.up_to_isomorphism ? *CELL(&symmetries, KnownSymmetry, number) : NULL;
    return known == &rigid ? NULL : known;
}

/* Two recipes for one group may settle a marking differently, so the first that is offered serves for good. */
static void offer_symmetry(Index number, const Symmetry *symmetry)
{
    const Symmetry *unknown = NULL;
    atomic_compare_exchange_strong(CELL(&symmetries, KnownSymmetry, number), &unknown, symmetry ? symmetry : &rigid);
}

void catalogue_add(const Draft *draft, Target *target, Arenas *arenas)
{
    const Structure *structure = &draft->structure;
    Arena *scratch = &arenas->scratch, before = *scratch;
    Labelling labelling = model.up_to_isomorphism ? label_structure(structure, NULL, scratch)
                                                  : (Labelling){arrange_by_ids(structure, scratch), true};
    target->structure = store_add(&structures, structure_key(structure, labelling.arrangement, scratch), NONE);
    target->places = (Index)structure->places.size;
    for (Index place = model.fixed_places; place < target->places; place++)
        target->sources[place - model.fixed_places] = draft->sources.at[labelling.arrangement.places[place]];
    if (model.up_to_isomorphism && !*CELL(&symmetries, KnownSymmetry, target->structure)) {
        const Symmetry *found = labelling.is_rigid ? NULL : find_symmetry(structure, scratch, &arenas->passing);
        offer_symmetry(target->structure, symmetry_copy(found, &arenas->lasting));
        arena_rewind(&arenas->passing, (Arena){0});
    }
    target->symmetry = catalogue_symmetry(target->structure);
    arena_rewind(scratch, before);
}

Index catalogue_add_marked(const Structure *structure, Tokens *tokens, Arenas *arenas)
{
    Arena *scratch = &arenas->scratch, before = *scratch;
    const size_t places = structure->places.size;
    Arrangement arrangement = label_structure(structure, tokens, scratch).arrangement;
    Index number = store_add(&structures, structure_key(structure, arrangement, scratch), NONE);
    offer_symmetry(number, &tangled);
    const Tokens *old = memcpy(TAKE(scratch, Tokens, places), tokens, places * sizeof *tokens);
    for (size_t place = 0; place < places; place++)
        tokens[place] = old[arrangement.places[place]];
    arena_rewind(scratch, before);
    return number;
}

void catalogue_read(Index number, Structure *structure)
{
    structure_read(structure, store_bytes(&structures, number));
}
