/* The life of a case: its creation, its keys, and what it tells the caller. */
#include "io/escape.h"
#include "io/file/output.h"
#include "solver/case/state.h"

#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

const char *const uw_parameter_names[UW_PARAMETER_COUNT] = {"alpha", "mach", "reynolds"};
const char *const uw_phase_names[UW_PHASE_COUNT] = {"read",      "partition", "geometry",
                                                    "flow",      "adjoint",   "tangent",
                                                    "gradients", "estimate",  "write"};

uw_status uw_case_create(MPI_Comm comm, uw_case **result) {
  int initialised = 0;
  MPI_Initialized(&initialised);
  if (!result || !initialised || comm == MPI_COMM_NULL) return UW_ERROR_INPUT;
  *result = NULL;
  UW_SCRATCH(pool);
  uw_error error;
  uw_case *c = UW_NEW(&pool, uw_case, 1);
  UW_TRY(uw_agree_allocated(comm, &pool, &error));
  c->pool = pool;
  pool = (uw_pool){0};
  MPI_Comm_dup(comm, &c->comm);
  MPI_Comm_rank(comm, &c->rank);
  c->profile = &c->own_profile;
  c->findings = json_object();
  c->warnings = json_array();
  const uw_status status = uw_agree(comm, uw_settings_init(&c->settings, &error), &error);
  if (status == UW_OK)
    *result = c;
  else
    uw_case_destroy(c);
  return status;
}

void uw_case_destroy(uw_case *c) {
  if (!c) return;
  uw_case_drop_mesh(c);
  json_decref(c->findings);
  json_decref(c->warnings);
  uw_pool_free(&c->history.pool);
  uw_pool_free(&c->settings.pool);
  uw_pool_free(&c->lent);
  MPI_Comm_free(&c->comm);
  uw_pool pool = c->pool;
  uw_pool_free(&pool);
}

const char *uw_case_error(const uw_case *c) {
  return c->error.message;
}

void uw_case_set_monitor(uw_case *c, uw_case_monitor_fn monitor, void *context) {
  c->monitor = monitor;
  c->context = context;
}

void uw_case_note_change(uw_case *c, uw_change change) {
  if (change > c->pending) c->pending = change;
  if (change == UW_CHANGES_ADJOINT) c->solver_outdated = true;
}

uw_status uw_case_read(uw_case *c, const char *path) {
  uw_change change;
  const uw_status status = uw_settings_read(&c->settings, path, &change, &c->error);
  uw_case_note_change(c, change);
  uw_case_note_change(c, UW_CHANGES_ADJOINT);
  return uw_agree(c->comm, status, &c->error);
}

uw_status uw_case_set(uw_case *c, const char *key, const char *value) {
  uw_change change = UW_CHANGES_NOTHING;
  const uw_status status = uw_settings_set(&c->settings, key, value, "", &change, &c->error);
  uw_case_note_change(c, change);
  return uw_agree(c->comm, status, &c->error);
}

uw_status uw_case_set_folder(uw_case *c, const char *folder) {
  if (folder) UW_TRY(uw_make_folder(c->comm, folder, &c->error));
  uw_pool_release(&c->pool, c->folder);
  c->folder = folder ? uw_pool_strdup(&c->pool, folder) : NULL;
  return uw_agree_allocated(c->comm, &c->pool, &c->error);
}

void uw_case_tell(uw_case *c, uw_event event, const char *format, ...) {
  char text[sizeof c->error.message];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (event == UW_EVENT_WARNING) {
    UW_SCRATCH(pool);
    json_array_append_new(c->warnings, json_string(uw_escape(&pool, UW_ESCAPE_PLAIN, text)));
  }
  if (c->monitor && c->monitor(c->context, event, text) != 0) c->stop_asked = true;
}

bool uw_case_should_stop(uw_case *c) {
  int asked = c->stop_asked;
  MPI_Allreduce(MPI_IN_PLACE, &asked, 1, MPI_INT, MPI_LOR, c->comm);
  c->stop_asked = false;
  c->stopped = c->stopped || asked;
  return c->stopped;
}

uw_status uw_case_find_function(uw_case *c, const char *name, uw_function *function) {
  for (*function = 0; *function < UW_FUNCTION_COUNT; ++*function)
    if (strcasecmp(name, uw_function_name(*function)) == 0) return UW_OK;
  return UW_FAIL(&c->error, UW_ERROR_INPUT,
                 "there is no function '%.80s'; choose drag, lift or moment", name);
}

uw_stopwatch uw_stopwatch_start(uw_case *c, uw_phase phase) {
  return (uw_stopwatch){uw_profile_begin(c->profile, uw_phase_names[phase], UW_NO_LEVEL),
                        &c->phase_seconds[phase], uw_seconds()};
}

void uw_stopwatch_stop(uw_stopwatch *watch) {
  uw_profile_end(watch->region, 0);
  *watch->seconds += uw_seconds() - watch->started;
}
