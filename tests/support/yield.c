/* Preloaded under MPICH, whose ranks spin while they wait. With more ranks than cores, each message
 * would otherwise cost a whole time slice. MPICH polls UCX through this function. */
#include <dlfcn.h>
#include <sched.h>

__attribute__((visibility("default"))) unsigned ucp_worker_progress(void *worker);

unsigned ucp_worker_progress(void *worker) {
  static unsigned (*progress)(void *);
  /* Not RTLD_NEXT, which misses the libraries that Python loads. */
  if (!progress)
    *(void **)&progress = dlsym(dlopen("libucp.so.0", RTLD_LAZY), "ucp_worker_progress");
  const unsigned events = progress(worker);
  if (events == 0) sched_yield();
  return events;
}
