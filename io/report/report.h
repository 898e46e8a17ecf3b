/* report.html: one file, with no script and no outside link, that shows a case's results. */
#ifndef UW_IO_REPORT_H
#define UW_IO_REPORT_H

#include "io/history.h"
#include "io/surface.h"

#include <jansson.h>

uw_status uw_report_write(const char *path, json_t *summary, const uw_history *history,
                          const uw_surface *surface, uw_error *error);

#endif
