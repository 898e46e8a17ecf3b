/* inih finds sections and keys. Its lines are short, so values are taken from our own copy. */
#include "io/ini.h"

#include "io/file/input.h"

#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <string.h>

enum { MOST_LINES = 4096, NAME_SIZE = 256 };

typedef struct {
  char *text;
  size_t length, capacity;
  int64_t number;
} line;

typedef struct {
  uw_pool *pool;
  line *lines;
  int line_count, taken;
  uw_ini_entry *entries;
  int entry_count;
} parser;

static const char *skip_blanks(const char *c) {
  return c + strspn(c, " \t");
}

/* A semicolon between numbers is no comment, so that such a list is refused and not cut short. */
static bool starts_comment(const char *text, const char *c) {
  const bool after_blank = c == text || c[-1] == ' ' || c[-1] == '\t';
  if (*c != ';') return *c == '#' && after_blank;
  const char next = *skip_blanks(c + 1);
  return after_blank || !(isdigit((unsigned char)next) || next == '-');
}

static void cut_comment(char *text) {
  char *c = text, before = '=';
  for (; *c && !starts_comment(text, c); c++) {
    char *closing = strchr("\"'", *c) && strchr("=:,", before) ? strchr(c + 1, *c) : NULL;
    if (closing) c = closing;
    if (*c != ' ' && *c != '\t') before = *c;
  }
  while (c > text && (c[-1] == ' ' || c[-1] == '\t')) c--;
  *c = 0;
}

static uw_status extend(uw_pool *pool, line *l, const char *text, uw_error *error) {
  const size_t length = l->length + strlen(text) + 1;
  if (length >= l->capacity) {
    l->capacity = 2 * length;
    l->text = uw_pool_resize(pool, l->text, l->capacity, 1);
    UW_TRY(uw_pool_check(pool, error));
  }
  l->length += (size_t)sprintf(l->text + l->length, "%s%s", l->length ? " " : "", text);
  return UW_OK;
}

static uw_status read_lines(uw_input *in, parser *p) {
  for (;;) {
    UW_TRY(uw_input_line(in));
    if (!in->cursor) return UW_OK;
    cut_comment(in->cursor);
    const bool plain = *in->cursor != '[' && !strchr(in->cursor, '=');
    const bool title = plain && p->line_count == 0;
    if (!*in->cursor || title) continue;
    const line *last = p->line_count ? &p->lines[p->line_count - 1] : NULL;
    if (!(plain && last && last->text[last->length - 1] == ',')) {
      if (p->line_count == MOST_LINES)
        return UW_BAD_INPUT(in, "more than %d keys; is this a case file?", MOST_LINES);
      p->lines[p->line_count++].number = in->line;
    }
    UW_TRY(extend(p->pool, &p->lines[p->line_count - 1], in->cursor, in->error));
  }
}

static char *next_line(char *buffer, int size, void *context) {
  parser *p = context;
  if (p->taken == p->line_count) return NULL;
  snprintf(buffer, (size_t)size, "%.*s\n", size - 3, p->lines[p->taken++].text);
  return buffer;
}

static int add_entry(void *context, const char *section, const char *key, const char *shortened) {
  (void)shortened;
  parser *p = context;
  const line *l = &p->lines[p->taken - 1];
  const char *sign = strpbrk(l->text, "=:");
  if (!sign) return 0;
  section = skip_blanks(section);
  int length = (int)strlen(section);
  while (length > 0 && isspace((unsigned char)section[length - 1])) length--;
  char name[NAME_SIZE];
  snprintf(name, sizeof name, "%.*s%s%s", length, section, length ? "." : "", key);
  p->entries[p->entry_count++] =
      (uw_ini_entry){uw_pool_strdup(p->pool, name), skip_blanks(sign + 1), l->number};
  return 1;
}

uw_status uw_ini_read(const char *path, uw_pool *pool, uw_ini_entry **entries, int *count,
                      uw_error *error) {
  parser p = {.pool = pool, .lines = UW_NEW(pool, line, MOST_LINES)};
  UW_TRY(uw_pool_check(pool, error));
  UW_INPUT(in);
  UW_TRY(uw_input_open(&in, path, error));
  UW_TRY(read_lines(&in, &p));
  p.entries = UW_NEW(pool, uw_ini_entry, p.line_count);
  UW_TRY(uw_pool_check(pool, error));
  const int bad = ini_parse_stream(next_line, &p, add_entry, &p);
  UW_TRY(uw_pool_check(pool, error));
  if (bad < 0) return UW_FAIL(error, UW_ERROR_MEMORY, "out of memory while reading %s", path);
  if (bad > 0) {
    in.line = p.lines[bad - 1].number;
    return UW_BAD_INPUT(&in, "expected [section] or key = value, found '%.60s'",
                        p.lines[bad - 1].text);
  }
  *entries = p.entries;
  *count = p.entry_count;
  return UW_OK;
}
