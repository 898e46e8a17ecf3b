#include "io/file/encoding.h"

#include <stdbool.h>
#include <stdint.h>

enum { PROBED_BYTES = 32, REPLACEMENT = 0xfffd };

static uint32_t unit_at(const unsigned char *bytes, uw_encoding encoding) {
  return encoding == UW_UTF16_BIG ? bytes[0] << 8 | bytes[1] : bytes[1] << 8 | bytes[0];
}

/* Binary files may begin with the bytes of a mark, but control codes follow. */
static bool reads_as_text(const unsigned char *head, size_t size, uw_encoding encoding,
                          uint32_t highest) {
  for (size_t k = 0; k + 1 < size && k < PROBED_BYTES; k += 2) {
    const uint32_t unit = unit_at(head + k, encoding);
    if (unit < '\t' || unit > highest) return false;
  }
  return true;
}

uw_encoding uw_encoding_detect(const unsigned char *head, size_t size, size_t *mark) {
  *mark = size >= 3 && head[0] == 0xef && head[1] == 0xbb && head[2] == 0xbf ? 3 : 0;
  for (uw_encoding e = UW_UTF16_LITTLE; size >= 2 && e <= UW_UTF16_BIG; e++) {
    const bool marked = unit_at(head, e) == 0xfeff;
    if (!reads_as_text(head, size, e, marked ? 0xffff : 0xff)) continue;
    *mark = marked ? 2 : 0;
    return e;
  }
  return UW_BYTES;
}

static char *put_utf8(char *text, uint32_t code) {
  static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
  int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *text++ = (char)(lead[more] | code >> 6 * more);
  while (more--) *text++ = (char)(0x80 | (code >> 6 * more & 0x3f));
  return text;
}

size_t uw_decode_utf16(const unsigned char *bytes, size_t size, uw_encoding encoding, char *text) {
  char *end = text;
  for (size_t k = 0; k + 1 < size; k += 2) {
    uint32_t code = unit_at(bytes + k, encoding);
    if (code >> 10 == 0x36 && k + 3 < size && unit_at(bytes + k + 2, encoding) >> 10 == 0x37) {
      k += 2;
      code = 0x10000 + ((code & 0x3ff) << 10 | (unit_at(bytes + k, encoding) & 0x3ff));
    } else if (code >> 11 == 0x1b) {
      code = REPLACEMENT;
    }
    end = put_utf8(end, code);
  }
  return end - text;
}

/* Reads one character. A byte that starts no valid sequence stands for itself. */
static uint32_t take_utf8(const unsigned char **text) {
  static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char *c = (*text)++;
  const int more = *c >= 0xf8 ? 0 : (*c >= 0xc0) + (*c >= 0xe0) + (*c >= 0xf0);
  if (!more) return *c;
  uint32_t code = *c & 0x3f >> more;
  for (int k = 1; k <= more; k++) {
    if (c[k] >> 6 != 2) return *c;
    code = code << 6 | (c[k] & 0x3f);
  }
  if (code < least[more] || code > 0x10ffff || code >> 11 == 0x1b) return *c;
  *text += more;
  return code;
}

void uw_clean_text(const char *line, char *clean) {
  for (const unsigned char *c = (const unsigned char *)line; *c;) {
    uint32_t code = take_utf8(&c);
    if (code == 0xfeff || code == 0x200b) continue;
    if (code == 0xa0 || code == 0x202f || (code >= 0x2002 && code <= 0x200a)) code = ' ';
    if (code == 0x2212) code = '-';
    if (code == 0x201c || code == 0x201d) code = '"';
    clean = put_utf8(clean, code);
  }
  *clean = 0;
}
