/* Each search prints the answers to some of the model's queries, and has so many seconds for each. */
#ifndef RPNX_SEARCHES_H
#define RPNX_SEARCHES_H

#include "model.h"

/* Invariants and counts. It must be the first search of the process. */
void search_breadth_first(Index *queries, size_t count, double seconds);

/* The same goes for this. */
void search_survey(Index query, double seconds);

void search_ctl(Index *queries, size_t count, double seconds);
void search_ltl(Index query, double seconds);

#endif
