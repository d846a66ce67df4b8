#include "product.h"

enum { PAGE_BITS = 10 };

static bool guard_holds(Index formula, const Expansion *expansion)
{
    const Operator operator = model.formulas[formula].operator;
    const Range range = model.formulas[formula].operands;
    const Index *operand = model.lists + range.first, *end = operand + range.count;
    if (operator == LABELLED)
        return has_label(expansion, *operand);
    if (operator == NOT)
        return !guard_holds(*operand, expansion);
    while (operand < end && guard_holds(*operand, expansion) == (operator == ALL_OF))
        operand++;
    return (operand == end) == (operator == ALL_OF);
}

bool product_next(Range automaton, Cursor *cursor, Node *next)
{
    const Expansion *expansion = graph_find(cursor->node.state);
    const Range moves = model.automaton_states[automaton.first + cursor->node.phase].moves;
    for (; cursor->move < moves.count; cursor->move += 2, cursor->successor = 0) {
        const Index *move = model.lists + moves.first + cursor->move;
        if (cursor->successor ? cursor->successor < expansion->count : guard_holds(move[0], expansion)) {
            *next = (Node){expansion->count ? expansion->words[cursor->successor] : cursor->node.state, move[1]};
            cursor->successor++;
            return true;
        }
    }
    return false;
}

void *node_map_at(NodeMap *map, Node node, size_t size)
{
    const size_t page = (size_t)(node.state >> PAGE_BITS) * map->phases + node.phase;
    while (map->pages.size <= page)
        PUSH(map->pages, NULL);
    if (!map->pages.at[page])
        map->pages.at[page] = allocate(1 << PAGE_BITS, size);
    return (char *)map->pages.at[page] + (node.state & ((1 << PAGE_BITS) - 1)) * size;
}

void node_map_clear(NodeMap *map)
{
    for (size_t page = 0; page < map->pages.size; page++)
        release(map->pages.at[page]);
    release(map->pages.at);
    *map = (NodeMap){.phases = map->phases};
}
