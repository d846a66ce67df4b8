/* A marking as bytes: a bit for each place that has tokens, then the tokens of those, all equally wide. */
#ifndef RPNX_PACKING_H
#define RPNX_PACKING_H

#include "model.h"

static inline size_t longest_packing(size_t places)
{
    return places / 8 + 8 * places + 16;
}

/* Returns the end of what it wrote. `spare` has room for one more than the places. */
uint8_t *pack_marking(uint8_t *at, const Tokens *tokens, size_t places, Tokens *spare);

void unpack_marking(const uint8_t *at, Tokens *tokens, size_t places);

#endif
