#include "reachable.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h> //DEBUG

#include "orders.h"
#include "saturation.h"

enum { FIRST_TURN = 1 << 17 };

typedef struct {
    Layout layout;
    Forest forest;
    bool is_out;
} Contender;

static Node reached;

static void saturate_initial_state(void)
{
    reached = closure(singleton(layout.initial, 0), EVERYTHING, FORWARD);
}

static Ending take_turn(Contender *contender, const Index *order, int64_t units)
{
    layout = contender->layout;
    forest = contender->forest;
    if (!forest.pages) {
        lay_out(order);
        plant_forest();
    }
    const Ending ending = attempt(saturate_initial_state, units);
    drafts.size = 0;
    if (ending == MEMORY_IS_FULL)
        fell_forest();
    *contender = (Contender){layout, forest, ending == MEMORY_IS_FULL};
    return ending;
}

static void keep_winner(Contender *contenders, size_t count, size_t winner)
{
    for (size_t n = 0; n < count; n++)
        if (n != winner && (forest = contenders[n].forest).pages)
            fell_forest();
    forest = contenders[winner].forest;
    release(contenders);
}

Node find_reachable(bool tries_orders, void (*waiting)(void))
{
    double t0 = now(); //DEBUG
    const Orders orders = tries_orders ? promising_orders() : declared_order();
    if (getenv("EACH")) { fprintf(stderr, "%.2f |", now() - t0); for (size_t n = 0; n < orders.size; n++) { Contender c = {0}; deadline = 1e18; int64_t u = 1<<15, s = 0; Ending e; while ((e = take_turn(&c, orders.at[n], u)) && s < atoi(getenv("EACH"))*1000) s += u, u += u / 2; extern char *order_names[]; if (e) fprintf(stderr, " %s:-", order_names[n]); else { keep_only(&reached, 1); fprintf(stderr, " %s:%ld/%zu", order_names[n], (s+u) / 1000, forest.node_count);} if (forest.pages) fell_forest(); } fprintf(stderr, "\n"); _Exit(0); } //DEBUG
    Contender *contenders = allocate(orders.size, sizeof *contenders);
    for (int64_t units = FIRST_TURN;; units += units < INT64_MAX / 4 ? units / 2 : 0) {
        int64_t rank = 0;
        for (size_t n = 0; n < orders.size; n++) {
            if (contenders[n].is_out)
                continue;
            if (take_turn(&contenders[n], orders.at[n], 2 * units / (2 + rank++)) == FINISHED) {
                keep_winner(contenders, orders.size, n);
                if (getenv("SAY")) fprintf(stderr, "reached %.2f cpu %.2f order %zu units %ld nodes %zu\n", now() - t0, (double)clock() / 1e6, n, units, forest.node_count); //DEBUG
                return reached;
            }
            if (now() > deadline)
                give_up(OUT_OF_TIME);
            waiting();
        }
        if (!rank)
            give_up(OUT_OF_MEMORY);
    }
}
