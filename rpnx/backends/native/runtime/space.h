/* The next-state interface. Every search is written against this, and knows nothing of nets or rules.
 *
 * States are numbered as they are found, from 0 for the initial one. Up to isomorphism, a number stands for a class.
 * A step that passes a bound leads to a cut-off state, which has no successor. */
#ifndef RPNX_SPACE_H
#define RPNX_SPACE_H

#include "model.h"

typedef Index State;

/* A thread's way into the space. */
typedef struct Walker Walker;

enum { MOST_THREADS = 256 };

void space_open(unsigned threads);
unsigned space_threads(void);
Walker *space_walker(unsigned thread);

/* How many states have been found. */
size_t space_size(void);

/* The state from which this one was first reached. */
State space_parent(State state);

/* Visiting states in the order of this number saves work. */
Index space_locality(State state);

/* Now and then, while no walker is at work, the space must be left to clear up. */
bool space_needs_rest(void);
void space_rest(void);

/* The next three speak of the state that the walker last visited. */
void walker_visit(Walker *walker, State state);
bool walker_is_cut_off(const Walker *walker);
bool walker_holds(Walker *walker, Index formula);

/* They may repeat, and last until the next visit. */
Span walker_successors(Walker *walker);

/* Prints the steps along these states, from the initial one. The steps from position `loop` on repeat, or NONE. */
void walker_print_path(Walker *walker, const State *states, size_t count, Index loop);

#endif
