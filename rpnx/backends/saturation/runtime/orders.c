#include "orders.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "arrangement.h"
#include "flows.h"
#include "steps.h"

char *order_names[100]; //DEBUG

static Index *identity_order(void)
{
    Index *order = allocate(table.variable_count, sizeof(Index));
    for (Index n = 0; n < table.variable_count; n++)
        order[n] = n;
    return order;
}

Orders declared_order(void)
{
    Orders orders = {0};
    PUSH(orders, identity_order());
    return orders;
}

static Hypergraph graph_of(const Flows *flows, double flow_weight)
{
    Hypergraph graph = new_hypergraph(table.variable_count);
    Index *same = identity_order();
    for (Index step = 0; step < table.step_count; step++)
        add_group(&graph, supports[step].at, supports[step].size, same, 1);
    Indexes members = {0};
    for (size_t n = 0; flow_weight > 0 && n < flows->size; n++) {
        members.size = 0;
        for (size_t m = 0; m < flows->at[n].size; m++)
            PUSH(members, flows->at[n].at[m].variable);
        add_group(&graph, members.at, members.size, same, flow_weight);
    }
    release(members.at);
    release(same);
    finish_hypergraph(&graph, false);
    return graph;
}

Orders promising_orders(void)
{
    Orders orders = {0};
    const Flows flows = find_flows();
    Hypergraph steps = graph_of(&flows, 0);
    Hypergraph both = graph_of(&flows, 4.0 * (double)steps.groups.size / (double)(flows.size + 1));
    for (int kind = 0; kind < 8; kind++) {
        Index *order = identity_order();
        const Hypergraph *graph = kind & 1 ? &both : &steps;
        if (kind / 2 == 1)
            arrange_by_front(&steps, order, 1, kind & 1 ? 16 : 2);
        if (kind / 2 == 2)
            arrange_by_front(&steps, order, 1, 2);
        if (kind / 2 == 3)
            arrange_by_clusters(graph, order, 1);
        if (kind && kind / 2 != 1)
            for (uint64_t n = 0; n < 3; n++)
                improve_by_stretches(graph, order, n);
        Index *levels = positions_in(order, table.variable_count), *back = identity_order();
        double tops = 0, bottoms = 0;
        for (Index s = 0; s < table.step_count; s++) { Index lo = table.variable_count - 1, hi = 0; for (size_t n = 0; n < supports[s].size; n++) { Index l = levels[supports[s].at[n]]; lo = l < lo ? l : lo; hi = l > hi ? l : hi; } tops += lo; bottoms += table.variable_count - 1 - hi; }
        for (Index n = 0; n < table.variable_count; n++)
            back[n] = order[table.variable_count - 1 - n];
        sprintf(order_names[orders.size] = malloc(99), "\n   %d span %.0f rank %.0f ", kind, total_span(&steps, order), total_rank(&flows, levels));
        PUSH(orders, tops > bottoms ? order : back);
        order_names[orders.size] = "";
        PUSH(orders, tops > bottoms ? back : order);
    }
    return orders;
}
