#include "io/mesh/cgns/node.h"

#include "io/file/fields.h"

#include <cgns_io.h>
#include <cgnslib.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_TEXT = 64 };

static uw_status check(const uw_cgns_file *file, int code) {
  if (code == CGIO_ERR_NONE) return UW_OK;
  char cause[CGIO_MAX_ERROR_LENGTH + 1] = "";
  cgio_error_message(cause);
  return UW_BAD_INPUT(file->in, "the CGNS file is damaged or truncated (%s)", cause);
}

/* libcgns reads only by name, so a gzipped file is copied out. */
static uw_status unpack(uw_cgns_file *file) {
  uw_input *in = file->in;
  const char *folder = getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp";
  snprintf(file->unpacked, sizeof file->unpacked, "%s/upwash-XXXXXX", folder);
  const int descriptor = mkstemp(file->unpacked);
  if (descriptor < 0) file->unpacked[0] = 0;
  uw_status status = UW_OK;
  bool written = descriptor >= 0;
  for (size_t size = 1; written && size > 0 && status == UW_OK;) {
    const unsigned char *bytes;
    status = uw_input_peek(in, &bytes, &size);
    if (status != UW_OK) break;
    errno = ENOSPC;
    written = write(descriptor, bytes, size) == (ssize_t)size;
    if (written) status = uw_input_read(in, NULL, size);
  }
  if (!written)
    status = UW_FAIL(in->error, UW_ERROR_WRITE, "cannot unpack %s into %s: %s", in->path, folder,
                     strerror(errno));
  if (descriptor >= 0) close(descriptor);
  in->binary = false;
  return status;
}

uw_status uw_cgns_open(uw_input *in, uw_cgns_file *file, uw_cgns_node *root) {
  *file = (uw_cgns_file){.in = in};
  *root = (uw_cgns_node){0};
  if (in->compressed) UW_TRY(unpack(file));
  int number, type;
  UW_TRY(check(file, cgio_open_file(in->compressed ? file->unpacked : in->path, CGIO_MODE_READ,
                                    CGIO_FILE_NONE, &number)));
  file->number = number;
  UW_TRY(check(file, cgio_get_file_type(number, &type)));
  file->hdf5 = type == CGIO_FILE_HDF5;
  return check(file, cgio_get_root_id(number, &root->id));
}

void uw_cgns_close(uw_cgns_file *file) {
  if (file->number) cgio_close_file(file->number);
  if (file->unpacked[0]) unlink(file->unpacked);
}

static void clean(char *raw, char text[UW_CGNS_TEXT]) {
  for (char *c = raw; *c; c++)
    if ((unsigned char)*c < ' ') *c = ' ';
  uw_clean_text(uw_unquote(raw), text);
}

static uw_status describe(uw_cgns_file *file, double id, uw_cgns_node *node) {
  char name[CGIO_MAX_NAME_LENGTH + 1] = "", type[CGIO_MAX_NAME_LENGTH + 1] = "";
  cgsize_t dims[CGIO_MAX_DIMENSIONS] = {0};
  node->id = id;
  UW_TRY(check(file, cgio_get_name(file->number, id, name)));
  UW_TRY(check(file, cgio_get_label(file->number, id, node->label)));
  UW_TRY(check(file, cgio_get_data_type(file->number, id, type)));
  UW_TRY(check(file, cgio_get_dimensions(file->number, id, &node->rank, dims)));
  clean(name, node->name);
  memcpy(node->type, type, 2);
  node->size = node->rank > 0;
  for (int d = 0; d < node->rank && d < CGIO_MAX_DIMENSIONS; d++)
    if (dims[d] < 0 || __builtin_mul_overflow(node->size, dims[d], &node->size))
      return UW_BAD_INPUT(file->in, "the size of node '%s' is out of range", node->name);
  return UW_OK;
}

uw_status uw_cgns_children(uw_cgns_file *file, const uw_cgns_node *parent, uw_pool *pool,
                           uw_cgns_list *list) {
  int count = 0;
  if (parent) UW_TRY(check(file, cgio_number_children(file->number, parent->id, &count)));
  UW_TRY(uw_input_check_count(file->in, count, 32, "nodes"));
  *list = (uw_cgns_list){0, UW_NEW(pool, uw_cgns_node, count)};
  double *ids = UW_NEW(pool, double, count);
  UW_TRY(uw_pool_check(pool, file->in->error));
  if (count > 0)
    UW_TRY(check(file, cgio_children_ids(file->number, parent->id, 1, count, &list->count, ids)));
  for (int k = 0; k < list->count; k++) UW_TRY(describe(file, ids[k], &list->node[k]));
  return UW_OK;
}

const uw_cgns_node *uw_cgns_find(uw_cgns_list list, const char *name_or_label) {
  for (const uw_cgns_node *node = list.node; node < list.node + list.count; node++)
    if (strcmp(node->name, name_or_label) == 0 || strcmp(node->label, name_or_label) == 0)
      return node;
  return NULL;
}

/* Reads values as they are stored. HDF5's block call would load the whole array first. */
static uw_status read_stored(uw_cgns_file *file, const uw_cgns_node *node, int64_t first,
                             int64_t count, void *values) {
  if (first < 0 || count < 0 || count > node->size - first)
    return UW_BAD_INPUT(file->in, "node '%s' has %lld values, too few for its zone", node->name,
                        (long long)node->size);
  if (count == 0) return UW_OK;
  const cgsize_t begin = (cgsize_t)first + 1, end = (cgsize_t)(first + count), one = 1,
                 size = (cgsize_t)count;
  if (file->hdf5 && node->rank == 1)
    return check(file, cgio_read_data_type(file->number, node->id, &begin, &end, &one, node->type,
                                           1, &size, &one, &size, &one, values));
#if CGNS_VERSION >= 4100
  return check(file,
               cgio_read_block_data_type(file->number, node->id, begin, end, node->type, values));
#else
  return check(file, cgio_read_block_data(file->number, node->id, begin, end, values));
#endif
}

uw_status uw_cgns_text(uw_cgns_file *file, const uw_cgns_node *node, char text[UW_CGNS_TEXT]) {
  char raw[LONGEST_TEXT + 1] = "";
  if (node && strcmp(node->type, "C1") == 0)
    UW_TRY(read_stored(file, node, 0, node->size < LONGEST_TEXT ? node->size : LONGEST_TEXT, raw));
  clean(raw, text);
  return UW_OK;
}

static uw_status read_numbers(uw_cgns_file *file, const uw_cgns_node *node, char letter,
                              int64_t first, int64_t count, void *values) {
  if (node->type[0] != letter || (node->type[1] != '4' && node->type[1] != '8'))
    return UW_BAD_INPUT(file->in, "node '%s' holds no %s", node->name,
                        letter == 'I' ? "integers" : "reals");
  return read_stored(file, node, first, count, values);
}

/* Both widen in place, so from the last number to the first. */
uw_status uw_cgns_integers(uw_cgns_file *file, const uw_cgns_node *node, int64_t first,
                           int64_t count, int64_t *values) {
  UW_TRY(read_numbers(file, node, 'I', first, count, values));
  for (int64_t k = count - 1; k >= 0 && node->type[1] == '4'; k--) {
    int32_t narrow;
    memcpy(&narrow, (char *)values + k * sizeof narrow, sizeof narrow);
    values[k] = narrow;
  }
  return UW_OK;
}

uw_status uw_cgns_reals(uw_cgns_file *file, const uw_cgns_node *node, int64_t first, int64_t count,
                        double *values) {
  UW_TRY(read_numbers(file, node, 'R', first, count, values));
  for (int64_t k = count - 1; k >= 0; k--) {
    float narrow;
    memcpy(&narrow, (char *)values + k * sizeof narrow, sizeof narrow);
    if (node->type[1] == '4') values[k] = narrow;
    if (!isfinite(values[k]))
      return UW_BAD_INPUT(file->in, "value %lld of '%s' is NaN or infinite",
                          (long long)first + k + 1, node->name);
  }
  return UW_OK;
}
