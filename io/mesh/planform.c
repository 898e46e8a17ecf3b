#include "io/mesh/planform.h"

#include "io/file/fields.h"
#include "io/mesh/section.h"

#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

uw_status uw_section_load(const char *name, const char *folder, bool blunt, uw_pool *pool,
                          uw_section *section, uw_error *error) {
  if (strncasecmp(name, "naca", 4) == 0 && name[4 + strspn(name + 4, "0123456789")] == 0)
    return uw_section_naca(name + 4, blunt, pool, section, error);
  UW_SCRATCH(scratch);
  const bool relative = folder && name[0] != '/';
  const size_t size = (relative ? strlen(folder) : 0) + strlen(name) + 2;
  char *path = UW_NEW(&scratch, char, size);
  UW_TRY(uw_pool_check(&scratch, error));
  snprintf(path, size, "%s%s%s", relative ? folder : "", relative ? "/" : "", name);
  int count;
  double *xy;
  UW_TRY(uw_section_read(path, &scratch, &count, &xy, error));
  const uw_status status = uw_section_fit(count, xy, pool, section, error);
  if (status != UW_OK) uw_error_prefix(error, "%s", path);
  return status;
}

static uw_status read_station(uw_input *in, const char *name, const char *folder, bool blunt,
                              uw_pool *pool, uw_station *station) {
  uw_section *section = UW_NEW(pool, uw_section, 1);
  *station = (uw_station){.section = section};
  UW_TRY(uw_pool_check(pool, in->error));
  UW_TRY(uw_field_real(in, "x", &station->origin.x));
  UW_TRY(uw_field_real(in, "y", &station->origin.y));
  UW_TRY(uw_field_real(in, "z", &station->origin.z));
  UW_TRY(uw_field_real(in, "the chord", &station->chord));
  if (uw_has_field(in)) UW_TRY(uw_field_real(in, "the twist", &station->twist));
  UW_TRY(uw_end_record(in));
  const uw_status status = uw_section_load(name, folder, blunt, pool, section, in->error);
  if (status != UW_OK) uw_error_prefix(in->error, "%s, line %lld", in->path, (long long)in->line);
  return status;
}

uw_status uw_planform_read(const char *path, const char *folder, bool blunt, uw_pool *pool,
                           uw_wing *wing, uw_error *error) {
  UW_INPUT(in);
  UW_TRY(uw_input_open(&in, path, error));
  in.comments = "#!";
  in.commas_separate = true;
  char *copy = uw_pool_strdup(pool, path);
  UW_TRY(uw_pool_check(pool, error));
  if (!folder) folder = dirname(copy);
  uw_station *stations = NULL;
  wing->station_count = 0;
  for (;;) {
    UW_TRY(uw_next_record(&in));
    if (!in.cursor) break;
    char *name;
    UW_TRY(uw_field_word(&in, "a section", &name));
    if (!stations && !uw_holds_numbers(&in)) continue; /* a title */
    wing->stations = stations =
        uw_pool_resize(pool, stations, wing->station_count + 1, sizeof *stations);
    UW_TRY(uw_pool_check(pool, error));
    UW_TRY(read_station(&in, name, folder, blunt, pool, &stations[wing->station_count++]));
  }
  return stations ? UW_OK : UW_BAD_INPUT(&in, "found no line of a section, x, y, z and a chord");
}
