/* Numbers from text, whatever the locale. */
#ifndef UW_IO_NUMBER_H
#define UW_IO_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* These read the number at the start of `text` and return where it ends, or NULL if there is none.
 * A real is finite and correctly rounded. Its exponent may be Fortran's (1.5D-3, 1.5-100), and its
 * decimal mark is a point or, if `comma` is set, a comma. */
const char *uw_scan_real(const char *text, bool comma, double *value);
const char *uw_scan_integer(const char *text, int64_t *value);

/* True if the whole of `text` is one number, which may have a decimal comma. */
bool uw_parse_real(const char *text, double *value);

#endif
