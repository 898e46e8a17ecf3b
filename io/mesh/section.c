#include "io/mesh/section.h"

#include "io/file/fields.h"
#include "io/file/number.h"

#include <math.h>
#include <string.h>

enum { FEWEST_POINTS = 5, MOST_POINTS = 1000000, MOST_COLUMNS = 3 };

typedef struct {
  double x, y, z;
} row;

typedef struct {
  row *rows;
  int count, capacity, columns;
} table;

/* Whether a line that is no row may be a title, such as "2412 smoothed", "upper side", the number
 * of points or MSES's four bounds. A row with one spoilt number is not. */
static bool may_be_title(const char *line, bool is_first, bool above_rows) {
  int fields = 0, numbers = 0, fractions = 0;
  bool special = false;
  for (const char *c = line; *(c += strspn(c, " \t;,\"")); fields++) {
    const size_t length = strcspn(c, " \t;,\"");
    double value;
    const bool number = uw_scan_real(c, false, &value) == c + length;
    const char *word = c + strspn(c, "+-");
    special |=
        (c + length - word == 3) && (!strncasecmp(word, "nan", 3) || !strncasecmp(word, "inf", 3));
    numbers += number;
    fractions += number && memchr(c, '.', length);
    c += length;
  }
  if (special) return false;
  if (numbers == fields)
    return above_rows && (fields == 1 ? fractions == 0 : fields > MOST_COLUMNS);
  const bool wordy = fractions == 0 || fields - numbers >= 2;
  return is_first || (wordy && (above_rows || (unsigned char)*line >= 'A'));
}

static uw_status read_row(uw_input *in, row *values, int *columns) {
  double v[MOST_COLUMNS] = {0};
  for (*columns = 0; *columns < MOST_COLUMNS && (*columns < 2 || uw_has_field(in)); ++*columns)
    UW_TRY(uw_field_real(in, "a coordinate", &v[*columns]));
  *values = (row){v[0], v[1], v[2]};
  return uw_end_record(in);
}

static uw_status read_table(uw_input *in, uw_pool *pool, table *t) {
  for (bool is_first = true;; is_first = false) {
    UW_TRY(uw_next_record(in));
    if (!in->cursor) return UW_OK;
    const bool title = may_be_title(in->cursor, is_first, t->count == 0);
    row values;
    int columns;
    const uw_status status = read_row(in, &values, &columns);
    if (status != UW_OK && title) {
      in->decimal_mark = 0;
      continue;
    }
    UW_TRY(status);
    if (t->count > 1 && columns != t->columns)
      return UW_BAD_INPUT(in, "%d columns, after rows of %d", columns, t->columns);
    if (values.x == 999 && values.y == 999)
      return UW_BAD_INPUT(in, "a second element begins here; give one section per file");
    if (t->count == MOST_POINTS) return UW_BAD_INPUT(in, "more than %d points", MOST_POINTS);
    /* Twice the room, for a side that is to be mirrored. */
    if (2 * t->count >= t->capacity) {
      t->capacity = 4 * t->count + 512;
      t->rows = uw_pool_resize(pool, t->rows, t->capacity, sizeof *t->rows);
      UW_TRY(uw_pool_check(pool, in->error));
    }
    t->columns = columns;
    t->rows[t->count++] = values;
  }
}

/* Of three columns, one must be constant or number the rows. */
static uw_status choose_columns(uw_input *in, table *t) {
  bool idle_x = true, idle_y = true, idle_z = true;
  for (int k = 1; k < t->count; k++) {
    const row a = t->rows[k - 1], b = t->rows[k];
    idle_x &= b.x == a.x || b.x == a.x + 1;
    idle_y &= b.y == a.y;
    idle_z &= b.z == a.z || b.z == a.z + 1;
  }
  if (idle_z) return UW_OK;
  if (!idle_x && !idle_y)
    return UW_BAD_INPUT(in, "all three columns vary; a section needs x and y");
  for (row *r = t->rows; r < t->rows + t->count; r++) *r = (row){idle_x ? r->y : r->x, r->z, 0};
  return UW_OK;
}

static void reverse(row *rows, int count) {
  for (int a = 0, b = count - 1; a < b; a++, b--) {
    const row kept = rows[a];
    rows[a] = rows[b];
    rows[b] = kept;
  }
}

/* Lednicer's files give the number of points on each side in place of a first point. */
static uw_status drop_counts(uw_input *in, table *t) {
  const row first = t->rows[0];
  if (first.x < 2 || first.y < 2 || first.x != floor(first.x) || first.y != floor(first.y))
    return UW_OK;
  if (first.x + first.y == t->count - 1) {
    t->rows++, t->count--;
    return UW_OK;
  }
  for (int k = 1; k < t->count; k++)
    if (t->rows[k].y > first.y / 2) return UW_OK;
  return UW_BAD_INPUT(in, "the head announces %g + %g points, but %d follow", first.x, first.y,
                      t->count - 1);
}

/* Makes one loop from the trailing edge, of sides that start at the nose or both run forward. */
static void make_loop(table *t, double nose, double chord) {
  row *r = t->rows;
  const int n = t->count;
  int jump = 1, tail = 0;
  bool one_side = r[0].y == 0;
  for (int k = 1; k < n; k++) {
    if (fabs(r[k].x - r[k - 1].x) > fabs(r[jump].x - r[jump - 1].x)) jump = k;
    if (r[k].x > r[tail].x) tail = k;
    one_side &= r[k].x >= r[k - 1].x && r[k].y >= 0;
  }
  const bool from_nose = r[0].x < nose + chord / 2;
  if (fabs(r[jump].x - r[jump - 1].x) > 0.9 * chord && jump > 1 && jump < n - 1) {
    reverse(from_nose ? r : r + jump, from_nose ? jump : n - jump);
  } else if (one_side) {
    for (int k = 0; k < n; k++) r[n + k] = (row){r[k].x, -r[k].y, 0};
    reverse(r, n);
    t->count = 2 * n;
  } else if (from_nose && r[n - 1].x < nose + chord / 2 && tail < n - 1) {
    const bool blunt = r[tail + 1].x == r[tail].x;
    if (!blunt) memmove(r + tail + 1, r + tail, (t->count++ - tail) * sizeof *r);
    reverse(r, tail + 1);
    reverse(r + tail + 1, t->count - tail - 1);
  }
}

static uw_status arrange(uw_input *in, table *t) {
  double nose = INFINITY, tail = -INFINITY, bottom = INFINITY, top = -INFINITY, area = 0;
  for (const row *r = t->rows; r < t->rows + t->count; r++) {
    nose = fmin(nose, r->x), tail = fmax(tail, r->x);
    bottom = fmin(bottom, r->y), top = fmax(top, r->y);
  }
  if (top - bottom > 2 * (tail - nose))
    return UW_BAD_INPUT(in, "the outline is %g high and %g long; the first column must be x",
                        top - bottom, tail - nose);
  make_loop(t, nose, tail - nose);
  row *r = t->rows;
  int kept = 1;
  for (int k = 1; k < t->count; k++)
    if (r[k].x != r[kept - 1].x || r[k].y != r[kept - 1].y) r[kept++] = r[k];
  t->count = kept;
  for (int k = 0; k < kept; k++)
    area += r[k].x * r[(k + 1) % kept].y - r[k].y * r[(k + 1) % kept].x;
  if (area < 0) reverse(r, kept);
  if (kept < FEWEST_POINTS || !isnormal(area))
    return UW_BAD_INPUT(in, "the points enclose no area");
  if (hypot(r[0].x - r[kept - 1].x, r[0].y - r[kept - 1].y) > 0.25 * (tail - nose))
    return UW_BAD_INPUT(in,
                        "the outline is open between (%g, %g) and (%g, %g); is the file truncated?",
                        r[0].x, r[0].y, r[kept - 1].x, r[kept - 1].y);
  return UW_OK;
}

uw_status uw_section_read(const char *path, uw_pool *pool, int *count, double **xy,
                          uw_error *error) {
  UW_INPUT(in);
  UW_SCRATCH(scratch);
  UW_TRY(uw_input_open(&in, path, error));
  in.comments = "#%!";
  in.commas_separate = true;
  table t = {0};
  UW_TRY(read_table(&in, &scratch, &t));
  in.line = 0;
  if (t.count < FEWEST_POINTS)
    return UW_BAD_INPUT(&in, "found %d rows of x and y; a section needs %d", t.count,
                        FEWEST_POINTS);
  UW_TRY(drop_counts(&in, &t));
  UW_TRY(choose_columns(&in, &t));
  UW_TRY(arrange(&in, &t));
  *count = t.count;
  *xy = UW_NEW(pool, double, 2 * t.count);
  UW_TRY(uw_pool_check(pool, error));
  for (int k = 0; k < t.count; k++) (*xy)[2 * k] = t.rows[k].x, (*xy)[2 * k + 1] = t.rows[k].y;
  return UW_OK;
}
