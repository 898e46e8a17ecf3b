#include "kernels/pool.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Stands in the cache line before each array. */
typedef struct uw_pool_entry {
  struct uw_pool_entry *older, *newer;
  void *base;
  size_t bytes, mapped;
} entry;

enum { LINE = 64, MAP_FROM = 1 << 18, HUGE_FROM = 1 << 22, STAGGER = 17 * LINE, STAGGERS = 29 };

/* AddressSanitizer watches the heap only. */
#if defined(__SANITIZE_ADDRESS__)
static const bool heap_only = true;
#else
static const bool heap_only = false;
#endif

static entry *entry_of(void *array) {
  return (entry *)((char *)array - LINE);
}

/* Mapped arrays start at different offsets, so that streams do not share cache sets. */
static entry *map_entry(size_t total, size_t seed) {
  const size_t offset = seed / LINE % STAGGERS * STAGGER, mapped = total + offset;
  char *base = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
  if (mapped >= HUGE_FROM) madvise(base, mapped, MADV_HUGEPAGE);
#endif
  entry *e = (entry *)(base + offset);
  *e = (entry){.base = base, .mapped = mapped};
  return e;
}

static entry *heap_entry(size_t total) {
  void *base = NULL;
  if (posix_memalign(&base, LINE, total) != 0) return NULL;
  memset(base, 0, total);
  ((entry *)base)->base = base;
  return base;
}

void *uw_pool_alloc(uw_pool *pool, size_t count, size_t size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
    pool->refused = SIZE_MAX;
    return NULL;
  }
  const size_t total = bytes + (size_t)2 * LINE;
  entry *e = total >= MAP_FROM && !heap_only ? map_entry(total, pool->bytes) : heap_entry(total);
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
  const entry *e = entry_of(array);
  if (e->older) e->older->newer = e->newer;
  if (e->newer)
    e->newer->older = e->older;
  else
    pool->newest = e->older;
  pool->bytes -= e->bytes;
  if (e->mapped)
    munmap(e->base, e->mapped);
  else
    free(e->base);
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
