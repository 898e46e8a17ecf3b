/* The tree of a CGNS file, through libcgns's node layer, which opens files of every version. */
#ifndef UW_IO_CGNS_NODE_H
#define UW_IO_CGNS_NODE_H

#include "io/file/input.h"

enum { UW_CGNS_TEXT = 132 }; /* room for a name, or a short text, as UTF-8 */

typedef struct {
  uw_input *in; /* for messages */
  int number;   /* 0 if it is not open */
  bool hdf5;
  char unpacked[4096]; /* the temporary copy of a gzipped file, or "" */
} uw_cgns_file;

typedef struct {
  double id;
  char name[UW_CGNS_TEXT], label[UW_CGNS_TEXT], type[4];
  int rank;
  int64_t size; /* its number of values */
} uw_cgns_node;

typedef struct {
  int count;
  uw_cgns_node *node;
} uw_cgns_list;

/* Close the file whether or not opening succeeds. */
uw_status uw_cgns_open(uw_input *in, uw_cgns_file *file, uw_cgns_node *root);
void uw_cgns_close(uw_cgns_file *file);

/* The list comes from `pool`. */
uw_status uw_cgns_children(uw_cgns_file *file, const uw_cgns_node *parent, uw_pool *pool,
                           uw_cgns_list *list);

/* The first node with this name or label, or NULL. */
const uw_cgns_node *uw_cgns_find(uw_cgns_list list, const char *name_or_label);

#define UW_CGNS_EACH(item, list, wanted)                                                           \
  for (const uw_cgns_node *(item) = (list).node; (item) < (list).node + (list).count; (item)++)    \
    if (strcmp((item)->label, wanted) == 0)

/* A node's text, cut to 64 bytes; "" for a NULL node or one without text. */
uw_status uw_cgns_text(uw_cgns_file *file, const uw_cgns_node *node, char text[UW_CGNS_TEXT]);

/* Values `first` to `first + count - 1` of a node, which must have them. Reals must be finite. */
uw_status uw_cgns_integers(uw_cgns_file *file, const uw_cgns_node *node, int64_t first,
                           int64_t count, int64_t *values);
uw_status uw_cgns_reals(uw_cgns_file *file, const uw_cgns_node *node, int64_t first, int64_t count,
                        double *values);

#endif
