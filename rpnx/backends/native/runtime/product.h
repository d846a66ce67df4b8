/* The product of the graph with a Büchi automaton. A state without a step repeats for ever. */
#ifndef RPNX_PRODUCT_H
#define RPNX_PRODUCT_H

#include "graph.h"
#include "memory.h"

typedef struct {
    State state;
    Index phase; /* the state of the automaton */
} Node;

/* Goes through the successors of a node whose state is expanded. */
typedef struct {
    Node node;
    Index move, successor;
} Cursor;

bool product_next(Range automaton, Cursor *cursor, Node *next);

/* A value for each node, which starts as zeros. Pages are made as they are touched. */
typedef struct {
    Index phases;
    VECTOR(void *) pages;
} NodeMap;

void *node_map_at(NodeMap *map, Node node, size_t size);
void node_map_clear(NodeMap *map);

static inline bool is_same_node(Node one, Node other)
{
    return one.state == other.state && one.phase == other.phase;
}

#endif
