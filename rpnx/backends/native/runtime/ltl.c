/* LTL: an accepting cycle in the product with the automaton of the negated formula.
 *
 * Each round looks for one among the nearest states, which all cores expand and which give short lassos, and among a
 * quarter as many more that it reaches depth-first, which find the cycles that are far away. */
#include <string.h>

#include "product.h"
#include "report.h"
#include "searches.h"

/* A node's mark is 0 before it is seen, then its lowest link, and at last CLOSED with the number of its component. */
static const Index closed = 1u << 31, on_cycle = 1u << 30;

typedef struct {
    Cursor cursor;
    Index position; /* among the unclosed nodes, from 1 */
    bool has_self_loop;
} Frame;

typedef VECTOR(Node) Nodes;

typedef struct {
    Range automaton;
    size_t near, further_nodes;
    bool is_complete, has_lasso;
    Index components;
    NodeMap marks;
    Nodes unclosed;
    VECTOR(Frame) frames;
} CycleSearch;

static Index *mark_of(CycleSearch *search, Node node)
{
    return node_map_at(&search->marks, node, sizeof(Index));
}

static bool is_accepting(const CycleSearch *search, Node node)
{
    return model.automaton_states[search->automaton.first + node.phase].accepting;
}

static void open_node(CycleSearch *search, Node node)
{
    if (node.state >= search->near) {
        if (!search->further_nodes) {
            search->is_complete = false;
            return;
        }
        search->further_nodes--;
    }
    graph_expand(node.state);
    PUSH(search->unclosed, node);
    if (search->unclosed.size >= on_cycle)
        give_up(OUT_OF_MEMORY);
    PUSH(search->frames, (Frame){.cursor = {.node = node}, .position = (Index)search->unclosed.size});
    *mark_of(search, node) = (Index)search->unclosed.size;
}

static void close_component(CycleSearch *search, const Frame *root)
{
    const Node *members = search->unclosed.at + root->position - 1, *end = search->unclosed.at + search->unclosed.size;
    bool accepts = false;
    for (const Node *node = members; node < end && (end - members > 1 || root->has_self_loop); node++)
        accepts |= is_accepting(search, *node);
    const Index mark = accepts ? closed | on_cycle | search->components++ : closed;
    if (search->components >= on_cycle)
        give_up(OUT_OF_MEMORY);
    for (const Node *node = members; node < end; node++)
        *mark_of(search, *node) = mark;
    search->has_lasso |= accepts;
    search->unclosed.size = root->position - 1;
}

/* Tarjan's algorithm. */
static void find_components(CycleSearch *search)
{
    open_node(search, (Node){0, 0});
    while (search->frames.size) {
        Frame *frame = &search->frames.at[search->frames.size - 1];
        Index *low = mark_of(search, frame->cursor.node), mark = closed;
        Node next;
        while (mark && product_next(search->automaton, &frame->cursor, &next)) {
            frame->has_self_loop |= is_same_node(next, frame->cursor.node);
            if ((mark = *mark_of(search, next)) && mark < *low)
                *low = mark;
        }
        if (!mark) {
            open_node(search, next);
            continue;
        }
        search->frames.size--;
        if (*low == frame->position) {
            close_component(search, frame);
        } else {
            Index *above = mark_of(search, frame[-1].cursor.node);
            *above = *low < *above ? *low : *above;
        }
    }
}

static bool begins_loop(CycleSearch *search, Node node)
{
    return is_accepting(search, node) && *mark_of(search, node) & on_cycle;
}

/* Appends the states after `start` on a shortest way: back to it if `round_trip`, else to a node that begins a loop. */
static Node append_shortest_way(CycleSearch *search, Node start, bool round_trip, Indexes *path)
{
    typedef struct {
        Node node;
        bool is_set;
    } Parent;
    NodeMap parents = {.phases = search->automaton.count};
    Nodes queue = {0};
    Node goal = start;
    bool is_found = false;
    PUSH(queue, start);
    for (size_t at = 0; !is_found; at++)
        for (Cursor cursor = {.node = queue.at[at]}; !is_found && product_next(search->automaton, &cursor, &goal);) {
            const Index mark = *mark_of(search, goal);
            if (round_trip ? mark != *mark_of(search, start) : !mark || is_same_node(goal, start))
                continue;
            Parent *parent = node_map_at(&parents, goal, sizeof *parent);
            if (parent->is_set)
                continue;
            *parent = (Parent){cursor.node, true};
            PUSH(queue, goal);
            is_found = round_trip ? is_same_node(goal, start) : begins_loop(search, goal);
        }
    queue.size = 0;
    for (Node node = goal; !queue.size || !is_same_node(node, start);) {
        PUSH(queue, node);
        node = ((Parent *)node_map_at(&parents, node, sizeof(Parent)))->node;
    }
    while (queue.size--)
        PUSH(*path, queue.at[queue.size].state);
    release(queue.at);
    node_map_clear(&parents);
    return goal;
}

/* Takes out the repetitions that only the automaton needed. Returns where the loop begins, or NONE at a dead end. */
static Index tighten_lasso(Indexes *path, size_t loop)
{
    const size_t length = path->size - 1 - loop;
    size_t period = 1;
    while (length % period || memcmp(path->at + loop, path->at + loop + period, (length - period) * sizeof(State)))
        period++;
    while (loop && path->at[loop - 1] == path->at[loop - 1 + period])
        loop--;
    const bool ends = !graph_find(path->at[loop])->count;
    path->size = loop + 1 + (ends ? 0 : period);
    return ends ? NONE : (Index)loop;
}

static void print_lasso(CycleSearch *search)
{
    Indexes path = {0};
    Node knot = {0, 0};
    PUSH(path, knot.state);
    if (!begins_loop(search, knot))
        knot = append_shortest_way(search, knot, false, &path);
    const size_t stem = path.size - 1;
    append_shortest_way(search, knot, true, &path);
    const Index loop = tighten_lasso(&path, stem);
    walker_print_path(space_walker(0), path.at, path.size, loop);
    release(path.at);
}

void search_ltl(Index query, double seconds)
{
    const Range automaton = model.queries[query].automaton;
    report_work(&query, 1, seconds);
    bool is_settled = false;
    for (size_t size = FIRST_ROUND; !is_settled; size *= ROUND_GROWTH) {
        CycleSearch search = {.automaton = automaton, .near = size, .further_nodes = size / 4, .is_complete = true};
        search.marks.phases = automaton.count;
        graph_grow(size);
        find_components(&search);
        if ((is_settled = search.has_lasso || search.is_complete)) {
            begin_answer(query, search.has_lasso ? "fails" : "holds");
            if (search.has_lasso)
                print_lasso(&search);
            end_answer();
        }
        node_map_clear(&search.marks);
        release(search.unclosed.at);
        release(search.frames.at);
    }
}
