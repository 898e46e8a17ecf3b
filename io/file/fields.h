/* Numbers and words from the lines of an input. Blanks, tabs and semicolons separate them.
 *
 * A decimal comma is read as such. Where commas may also separate, it is one inside quotes, or if
 * blanks or semicolons part its line into fields that could each be one number. A file that uses
 * both decimal marks is refused. `what` names the field in a message: "expected <what>, found". */
#ifndef UW_IO_FIELDS_H
#define UW_IO_FIELDS_H

#include "io/file/input.h"

/* Moves to the next line that is neither blank nor a comment; `cursor` is NULL if there is none. */
uw_status uw_next_record(uw_input *in);

/* The same, but the end of the file is an error. */
uw_status uw_need_record(uw_input *in, const char *what);

/* The same, but also passes over the lines that do not begin with a number. */
uw_status uw_pass_titles(uw_input *in, const char *what);

/* Whether the rest of this line has several numbers, and more than other words. That tells a row,
 * even a spoilt one, from a title. */
bool uw_holds_numbers(const uw_input *in);

/* Passes over separators and tells whether this line has another field. */
bool uw_has_field(uw_input *in);

/* The next field of this line. A word may be quoted, and lasts as long as the line. */
uw_status uw_field_integer(uw_input *in, const char *what, int64_t *value);
uw_status uw_field_real(uw_input *in, const char *what, double *value);
uw_status uw_field_word(uw_input *in, const char *what, char **word);

/* The rest of this line as one name, which may be quoted or empty. A comment's mark ends it only
 * where that stands alone, so "flap #2" is a name. */
char *uw_field_rest(uw_input *in);

/* Fails if this line has another field. */
uw_status uw_end_record(uw_input *in);

/* Moves to the next field on whichever line; `cursor` is NULL if there is none. */
uw_status uw_seek_field(uw_input *in);

/* The next field on whichever line. These follow Fortran's repeat counts, as in 3*0.5. */
uw_status uw_next_integer(uw_input *in, const char *what, int64_t *value);
uw_status uw_next_real(uw_input *in, const char *what, double *value);

/* Cuts blanks, and then a pair of quotes, from both ends of `text`. */
char *uw_unquote(char *text);

#endif
