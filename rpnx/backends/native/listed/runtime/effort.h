/* Work is counted, in units of a few nanoseconds, so that a search takes the same turns on every machine. */
#ifndef RPNX_EFFORT_H
#define RPNX_EFFORT_H

#include "basics.h"

typedef uint64_t Work;

extern Work work;
extern uint64_t random_state;

typedef struct {
    bool walks, guidance, stubborn_sets;
} Techniques;

extern Techniques uses;

static inline uint64_t scrambled(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

/* SplitMix64, by Steele, Lea and Flood. */
static inline uint64_t random_bits(void)
{
    return scrambled(random_state += 0x9e3779b97f4a7c15);
}

static inline Index random_below(size_t limit)
{
    return (Index)((random_bits() >> 32) * limit >> 32);
}

#endif
