#include "io/file/fields.h"

#include "io/file/number.h"

#include <math.h>
#include <string.h>

enum { SHOWN = 40 };

static bool separates(const uw_input *in, char c) {
  return c == ' ' || c == '\t' || c == ';' || (in->commas_separate && (c == ',' || c == '"'));
}

static bool ends_line(const uw_input *in, char c) {
  return !c || ((c < '0' || c > '9') && strchr(in->comments, c));
}

/* What a spreadsheet saves for a failed formula is a bad number, and no comment. */
static bool is_failed_cell(const char *c) {
  static const char *const failures[] = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!"};
  for (size_t k = 0; *c == '#' && k < sizeof failures / sizeof *failures; k++)
    if (strncmp(c, failures[k], strlen(failures[k])) == 0) return true;
  return false;
}

static bool ends_field(const uw_input *in, const char *end) {
  return end && (separates(in, *end) || ends_line(in, *end));
}

/* Judges the rest of the line by its runs: what stands between blanks and semicolons. */
static bool has_decimal_commas(const uw_input *in) {
  if (!in->commas_separate) return true;
  if (!strchr(in->cursor, ',')) return false;
  int runs = 0;
  for (const char *c = in->cursor; !ends_line(in, *(c += strspn(c, " \t;"))); runs++) {
    const size_t length = strcspn(c, " \t;");
    if (memchr(c, '"', length) || *c == ',' || c[length - 1] == ',') return false;
    if (memchr(c, ',', length) && memchr(c, '.', length)) return false;
    c += length;
  }
  return runs > 1 || in->decimal_mark == ',';
}

bool uw_has_field(uw_input *in) {
  if (!in->cursor) return false;
  while (separates(in, *in->cursor)) in->quoted = *in->cursor++ == '"';
  return !ends_line(in, *in->cursor) || is_failed_cell(in->cursor);
}

uw_status uw_next_record(uw_input *in) {
  do {
    UW_TRY(uw_input_line(in));
    in->quoted = false;
    if (in->cursor) in->decimal_commas = has_decimal_commas(in);
  } while (in->cursor && !uw_has_field(in));
  return UW_OK;
}

static uw_status unexpected(uw_input *in, const char *what) {
  if (!in->cursor)
    return UW_BAD_INPUT(in, "expected %s, but the file ends; is it truncated?", what);
  if (!uw_has_field(in)) return UW_BAD_INPUT(in, "expected %s, but the line ends", what);
  const size_t length = strcspn(in->cursor, " \t");
  return UW_BAD_INPUT(in, "expected %s, found '%.*s'", what, length < SHOWN ? (int)length : SHOWN,
                      in->cursor);
}

uw_status uw_need_record(uw_input *in, const char *what) {
  UW_TRY(uw_next_record(in));
  return in->cursor ? UW_OK : unexpected(in, what);
}

static bool is_number(const uw_input *in, const char *field) {
  double value;
  const char *end = uw_scan_real(field, !in->commas_separate, &value);
  return ends_field(in, end) || (end && *end == '*');
}

uw_status uw_pass_titles(uw_input *in, const char *what) {
  do UW_TRY(uw_need_record(in, what));
  while (!is_number(in, in->cursor));
  return UW_OK;
}

bool uw_holds_numbers(const uw_input *in) {
  int numbers = 0, words = 0;
  for (const char *c = in->cursor;;) {
    while (separates(in, *c)) c++;
    if (ends_line(in, *c) && !is_failed_cell(c)) return numbers > 1 && numbers > words;
    ++*(is_number(in, c) || is_failed_cell(c) ? &numbers : &words);
    while (*c && !separates(in, *c)) c++;
  }
}

uw_status uw_end_record(uw_input *in) {
  return uw_has_field(in) ? unexpected(in, "the end of the line") : UW_OK;
}

uw_status uw_field_real(uw_input *in, const char *what, double *value) {
  if (!uw_has_field(in)) return unexpected(in, what);
  const char *end = uw_scan_real(in->cursor, in->decimal_commas, value);
  if (end && *end == ',') {
    double whole_field;
    const char *quote = uw_scan_real(in->cursor, true, &whole_field);
    if (quote && *quote == '"') end = quote, *value = whole_field;
  }
  if (!ends_field(in, end)) return unexpected(in, what);
  const char *mark = in->cursor;
  while (mark < end && *mark != '.' && *mark != ',') mark++;
  if (mark < end) {
    if (in->decimal_mark && in->decimal_mark != *mark)
      return UW_BAD_INPUT(in, "'%.*s' and an earlier number mix decimal commas and points",
                          (int)(end - in->cursor), in->cursor);
    in->decimal_mark = *mark;
  }
  in->cursor += end - in->cursor;
  return UW_OK;
}

static bool is_whole(double real) {
  return fabs(real) < 0x1p53 && real == floor(real);
}

uw_status uw_field_integer(uw_input *in, const char *what, int64_t *value) {
  if (!uw_has_field(in)) return unexpected(in, what);
  const char *end = uw_scan_integer(in->cursor, value);
  if (!ends_field(in, end)) {
    /* NumPy and MATLAB write whole numbers as 3.0e+00. */
    double real;
    end = uw_scan_real(in->cursor, false, &real);
    if (!ends_field(in, end) || !is_whole(real)) return unexpected(in, what);
    *value = (int64_t)real;
  }
  in->cursor += end - in->cursor;
  return UW_OK;
}

/* Finds the closing quote of the field at the cursor, and steps over the opening one. */
static char *closing_quote(uw_input *in) {
  if (in->quoted) return strchr(in->cursor, '"');
  char *end = strchr("\"'", *in->cursor) ? strchr(in->cursor + 1, *in->cursor) : NULL;
  in->cursor += end != NULL;
  return end;
}

uw_status uw_field_word(uw_input *in, const char *what, char **word) {
  if (!uw_has_field(in)) return unexpected(in, what);
  char *end = closing_quote(in);
  *word = in->cursor;
  if (!end)
    for (end = in->cursor; *end && !separates(in, *end);) end++;
  in->cursor = end + (*end != 0);
  *end = 0;
  in->quoted = false;
  in->decimal_commas = has_decimal_commas(in);
  return UW_OK;
}

char *uw_field_rest(uw_input *in) {
  char *end = uw_has_field(in) ? closing_quote(in) : in->cursor, *text = in->cursor;
  if (!end) {
    for (end = text + 1; *end; end++)
      if (ends_line(in, *end) && strchr(" \t", end[-1]) && strchr(" \t", end[1])) break;
    while (end > text && separates(in, end[-1])) end--;
  }
  *end = 0;
  in->cursor = end;
  return text;
}

uw_status uw_seek_field(uw_input *in) {
  return in->repeats > 0 || uw_has_field(in) ? UW_OK : uw_next_record(in);
}

uw_status uw_next_real(uw_input *in, const char *what, double *value) {
  if (in->repeats == 0) {
    UW_TRY(uw_seek_field(in));
    int64_t count = 0;
    const char *star = in->cursor ? uw_scan_integer(in->cursor, &count) : NULL;
    if (!star || *star != '*' || count < 1) return uw_field_real(in, what, value);
    in->cursor += star + 1 - in->cursor;
    UW_TRY(uw_field_real(in, what, &in->repeated));
    in->repeats = count;
  }
  in->repeats--;
  *value = in->repeated;
  return UW_OK;
}

uw_status uw_next_integer(uw_input *in, const char *what, int64_t *value) {
  UW_TRY(uw_seek_field(in));
  const char *end = in->cursor ? uw_scan_integer(in->cursor, value) : NULL;
  if (in->repeats == 0 && (!end || *end != '*')) return uw_field_integer(in, what, value);
  double real;
  UW_TRY(uw_next_real(in, what, &real));
  if (!is_whole(real)) return UW_BAD_INPUT(in, "expected %s, found %g", what, real);
  *value = (int64_t)real;
  return UW_OK;
}

char *uw_unquote(char *text) {
  text += strspn(text, " \t");
  size_t length = strlen(text);
  while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t')) length--;
  const bool quoted = length >= 2 && (*text == '"' || *text == '\'') && text[length - 1] == *text;
  text[length - quoted] = 0;
  return text + quoted;
}
