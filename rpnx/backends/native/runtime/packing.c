#include "packing.h"

enum { WIDEST_PIECE = 32 };

static inline uint64_t lowest_bits(uint64_t number, unsigned count)
{
    return number & (((uint64_t)1 << count) - 1);
}

uint8_t *pack_marking(uint8_t *at, const Tokens *tokens, size_t places, Tokens *spare)
{
    uint64_t all = 0;
    size_t place = 0;
    for (; place + 8 <= places; place += 8) {
        unsigned marked = 0;
#pragma GCC unroll 8
        for (unsigned bit = 0; bit < 8; bit++) {
            marked |= (unsigned)(tokens[place + bit] != 0) << bit;
            all |= (uint64_t)tokens[place + bit];
        }
        *at++ = (uint8_t)marked;
    }
    /* The last byte of the bitmap always has its highest bit free. That says whether any place has a second token. */
    unsigned last = 0;
    for (unsigned bit = 0; place + bit < places; bit++) {
        last |= (unsigned)(tokens[place + bit] != 0) << bit;
        all |= (uint64_t)tokens[place + bit];
    }
    *at++ = (uint8_t)(last | (unsigned)(all > 1) << 7);
    if (all <= 1)
        return at;

    size_t marked = 0;
    for (place = 0; place < places; place++) {
        spare[marked] = tokens[place];
        marked += tokens[place] != 0;
    }
    unsigned width = 64 - (unsigned)__builtin_clzll(all), waiting = 6;
    uint64_t bits = width;
    for (place = 0; place < marked; place++)
        for (unsigned done = 0; done < width; done += WIDEST_PIECE) {
            unsigned piece = width - done < WIDEST_PIECE ? width - done : WIDEST_PIECE;
            bits |= lowest_bits((uint64_t)spare[place] >> done, piece) << waiting;
            for (waiting += piece; waiting >= 8; waiting -= 8, bits >>= 8)
                *at++ = (uint8_t)bits;
        }
    if (waiting)
        *at++ = (uint8_t)bits;
    return at;
}

void unpack_marking(const uint8_t *at, Tokens *tokens, size_t places)
{
    for (size_t place = 0; place < places; place++)
        tokens[place] = at[place / 8] >> place % 8 & 1;
    at += places / 8;
    if (!(*at++ >> 7))
        return;
    unsigned width = *at & 63, waiting = 2;
    uint64_t bits = *at++ >> 6;
    for (size_t place = 0; place < places; place++) {
        if (!tokens[place])
            continue;
        tokens[place] = 0;
        for (unsigned done = 0; done < width; done += WIDEST_PIECE) {
            unsigned piece = width - done < WIDEST_PIECE ? width - done : WIDEST_PIECE;
            for (; waiting < piece; waiting += 8)
                bits |= (uint64_t)*at++ << waiting;
            tokens[place] |= (Tokens)(lowest_bits(bits, piece) << done);
            bits >>= piece;
            waiting -= piece;
        }
    }
}
