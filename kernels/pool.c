#include "kernels/pool.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Stands at the start of a mapping, which ends with the last of its arrays. */
typedef struct uw_pool_mapping {
  size_t size, used, arrays;
} mapping;

/* Stands in the cache line before each array. */
typedef struct uw_pool_entry {
  struct uw_pool_entry *older, *newer;
  mapping *home; /* NULL on the heap */
  size_t bytes;
} entry;

enum { LINE = 64, STAGGER = 17 * LINE, STAGGERS = 29, HUGE_PAGE = 1 << 21 };

/* A fault on a huge page costs as much as a few dozen on small ones, and in a virtual machine
 * faults can take most of a set-up. So arrays of middling size share huge pages. */
enum { MAP_FROM = 1 << 17, ALONE_FROM = 2 * HUGE_PAGE, SHARED_SIZE = 4 * HUGE_PAGE };

/* AddressSanitizer watches the heap only. */
#if defined(__SANITIZE_ADDRESS__)
static const bool heap_only = true;
#else
static const bool heap_only = false;
#endif

static entry *entry_of(void *array) {
  return (entry *)((char *)array - LINE);
}

static size_t round_up(size_t value, size_t unit) {
  return (value + unit - 1) / unit * unit;
}

/* Maps whole, aligned huge pages. */
static mapping *map(size_t least) {
  const size_t size = round_up(least, HUGE_PAGE);
  char *base =
      mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) return NULL;
  const size_t lead = round_up((size_t)base, HUGE_PAGE) - (size_t)base;
  if (lead) munmap(base, lead);
  munmap(base + lead + size, HUGE_PAGE - lead);
#ifdef MADV_HUGEPAGE
  madvise(base + lead, size, MADV_HUGEPAGE);
#endif
  mapping *m = (mapping *)(base + lead);
  *m = (mapping){size, LINE, 0};
  return m;
}

/* Mapped arrays start at different offsets, so that streams do not share cache sets. */
static entry *map_entry(uw_pool *pool, size_t total) {
  const size_t offset = pool->bytes / LINE % STAGGERS * STAGGER;
  const size_t room = offset + round_up(total, LINE);
  mapping *m = pool->shared;
  if (total >= ALONE_FROM)
    m = map(LINE + room);
  else if (!m || m->used + room > m->size)
    m = pool->shared = map(SHARED_SIZE);
  if (!m) return NULL;
  entry *e = (entry *)((char *)m + m->used + offset);
  m->used += room;
  m->arrays++;
  e->home = m;
  return e;
}

static entry *heap_entry(size_t total) {
  void *base = NULL;
  if (posix_memalign(&base, LINE, total) != 0) return NULL;
  return memset(base, 0, total);
}

void *uw_pool_alloc(uw_pool *pool, size_t count, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
    pool->refused = SIZE_MAX;
    return NULL;
  }
  const size_t total = bytes + (size_t)2 * LINE;
  entry *e = total >= MAP_FROM && !heap_only ? map_entry(pool, total) : heap_entry(total);
  if (!e) {
    pool->refused = total;
    return NULL;
  }
  e->bytes = bytes;
  e->older = pool->newest;
  if (e->older) e->older->newer = e;
  pool->newest = e;
  pool->bytes += bytes;
  return (char *)e + LINE;
}

void *uw_pool_resize(uw_pool *pool, void *array, size_t count, size_t size) {
  void *fresh = uw_pool_alloc(pool, count, size);
  if (!fresh || !array) return fresh;
  const size_t had = entry_of(array)->bytes;
  memcpy(fresh, array, had < count * size ? had : count * size);
  uw_pool_release(pool, array);
  return fresh;
}

char *uw_pool_strdup(uw_pool *pool, const char *text) {
  const size_t length = strlen(text) + 1;
  char *copy = UW_NEW(pool, char, length);
  if (copy) memcpy(copy, text, length);
  return copy;
}

void uw_pool_release(uw_pool *pool, void *array) {
  if (!array) return;
  entry *e = entry_of(array);
  if (e->older) e->older->newer = e->newer;
  if (e->newer)
    e->newer->older = e->older;
  else
    pool->newest = e->older;
  pool->bytes -= e->bytes;
  if (!e->home) {
    free(e);
  } else if (--e->home->arrays == 0) {
    if (pool->shared == e->home) pool->shared = NULL;
    munmap(e->home, e->home->size);
  }
}

uw_status uw_pool_check(const uw_pool *pool, uw_error *error) {
  if (!pool->refused) return UW_OK;
  return UW_FAIL(error, UW_ERROR_MEMORY, "out of memory: a request for %.4g MB failed",
                 (double)pool->refused / 1e6);
}

void uw_pool_free(uw_pool *pool) {
  while (pool->newest) uw_pool_release(pool, (char *)pool->newest + LINE);
  pool->refused = 0;
}
