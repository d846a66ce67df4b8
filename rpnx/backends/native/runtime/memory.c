#include "memory.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "report.h"

size_t memory_limit = SIZE_MAX / 4;
static atomic_size_t memory_used;

typedef union {
    size_t bytes;
    max_align_t alignment;
} Header;

static size_t charged(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > memory_limit)
        give_up(OUT_OF_MEMORY);
    if (atomic_fetch_add(&memory_used, bytes) + bytes > memory_limit)
        give_up(OUT_OF_MEMORY);
    return bytes;
}

static void *handed_out(Header *header, size_t bytes)
{
    if (!header)
        give_up(OUT_OF_MEMORY);
#ifdef MADV_HUGEPAGE
    /* States are looked up at random, so with small pages much of the time goes to translating addresses. */
    const uintptr_t huge = (uintptr_t)2 << 20;
    uintptr_t first = ((uintptr_t)header + huge - 1) & ~(huge - 1), end = ((uintptr_t)header + bytes) & ~(huge - 1);
    if (first < end)
        madvise((void *)first, end - first, MADV_HUGEPAGE);
#endif
    header->bytes = bytes;
    return header + 1;
}

void *allocate(size_t count, size_t size)
{
    size_t bytes = charged(count, size);
    return handed_out(calloc(1, sizeof(Header) + bytes), bytes);
}

void release(void *memory)
{
    if (memory) {
        Header *header = (Header *)memory - 1;
        atomic_fetch_sub(&memory_used, header->bytes);
        free(header);
    }
}

void *enlarged(void *memory, size_t *room, size_t count, size_t size)
{
    Header *header = memory ? (Header *)memory - 1 : NULL;
    *room = count + count / 2 + 4;
    size_t bytes = charged(*room, size), before = header ? header->bytes : 0;
    memory = handed_out(realloc(header, sizeof(Header) + bytes), bytes);
    atomic_fetch_sub(&memory_used, before);
    return memory;
}

struct Block {
    Block *next;
    size_t room;
    char bytes[];
};

static size_t room_after(const Block *block, size_t needed)
{
#ifdef __SANITIZE_ADDRESS__
    /* Small blocks put most arrays next to an edge that the sanitizer guards. */
    (void)block;
    return needed + 1;
#else
    const size_t least = 4096, most = (size_t)4 << 20;
    size_t room = !block ? least : block->room < most / 2 ? 2 * block->room : most;
    return room > needed ? room : needed + needed / 4 + 1;
#endif
}

void arena_advance(Arena *arena, size_t bytes)
{
    Block **link = arena->present ? &arena->present->next : &arena->first;
    if (!*link || (*link)->room <= bytes) {
        Block *rest = *link ? (*link)->next : NULL;
        size_t room = room_after(arena->present, bytes);
        release(*link);
        *link = allocate(1, sizeof(Block) + room);
        (*link)->next = rest;
        (*link)->room = room;
    }
    arena->present = *link;
    arena->next = arena->present->bytes;
    arena->left = arena->present->room;
}

void arena_rewind(Arena *arena, Arena earlier)
{
    earlier.first = arena->first;
    *arena = earlier;
}

char *column_add_chunk(Column *column, Index chunk, size_t size)
{
    char *added = allocate((size_t)1 << CHUNK_BITS, size), *present = NULL;
    if (atomic_compare_exchange_strong(&column->chunks[chunk], &present, added))
        return added;
    release(added);
    return present;
}
