/* Turns text, as editors and spreadsheets save it, into plain UTF-8. */
#ifndef UW_IO_ENCODING_H
#define UW_IO_ENCODING_H

#include <stddef.h>

typedef enum { UW_BYTES, UW_UTF16_LITTLE, UW_UTF16_BIG } uw_encoding;

/* Judges by a file's first bytes, and sets the length of its byte-order mark. */
uw_encoding uw_encoding_detect(const unsigned char *head, size_t size, size_t *mark);

/* Decodes `size` bytes into `text`, which needs room for 3/2 as many. Returns its length. */
size_t uw_decode_utf16(const unsigned char *bytes, size_t size, uw_encoding encoding, char *text);

/* Copies `line` to `clean`, which needs room for twice as much. Bytes that are not UTF-8 count as
 * Latin-1; typographic spaces, minus signs and quotes become ASCII; zero-width marks vanish. */
void uw_clean_text(const char *line, char *clean);

#endif
