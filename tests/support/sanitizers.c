/* Linked into every program of a sanitized build, so that it needs no settings from outside. */
#include <mpi.h>
#include <sanitizer/lsan_interface.h>

const char *__asan_default_options(void);
const char *__ubsan_default_options(void);
const char *__tsan_default_options(void);

/* Status 1 to 3 mean something else to the program's tests; some of them ask for too much memory.
 */
const char *__asan_default_options(void) {
  return "exitcode=66:allocator_may_return_null=1:quarantine_size_mb=64";
}

const char *__ubsan_default_options(void) {
  return "exitcode=66:print_stacktrace=1";
}

/* The OpenMP runtime and MPI are not instrumented, so their own locking is invisible. */
const char *__tsan_default_options(void) {
  return "ignore_noninstrumented_modules=1:halt_on_error=1:allocator_may_return_null=1";
}

#ifdef __SANITIZE_ADDRESS__
const char *__lsan_default_options(void) {
  return "print_suppressions=0";
}

/* Besides MPI's: Scotch 7.0 loses 208 bytes each time it parses its default parallel strategy. */
const char *__lsan_default_suppressions(void) {
  return "leak:libmpi\nleak:libopen-pal\nleak:libopen-rte\nleak:libpmix\nleak:libevent\n"
         "leak:/mca_\nleak:libmca_\nleak:libucs\nleak:libucp\nleak:vasprintf\n"
         "leak:scotchyyparse\n";
}

/* What MPI allocates as it starts is its own business. */
int MPI_Init_thread(int *argc, char ***argv, int required, int *provided) {
  __lsan_disable();
  const int status = PMPI_Init_thread(argc, argv, required, provided);
  __lsan_enable();
  return status;
}

/* Looks for leaks now, not at exit, when MPI has unloaded the modules that the suppressions name.
 */
int MPI_Finalize(void) {
  __lsan_do_leak_check();
  return PMPI_Finalize();
}
#endif
