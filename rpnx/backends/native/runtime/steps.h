/* Which steps a state allows. */
#ifndef RPNX_STEPS_H
#define RPNX_STEPS_H

#include "walker.h"

/* Fills `walker->steps`. Of steps that a symmetry makes equal, some may be left out, but never all. */
void list_steps(Walker *walker);

#endif
