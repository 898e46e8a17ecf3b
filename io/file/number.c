#include "io/file/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXACT_DIGITS = 19, EXACT_POWER = 27, MOST_DIGITS = 800, HUGE_EXPONENT = 100000 };

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/* Returns `text` itself if no exponent stands there. Fortran drops the letter from exponents of
 * three digits. */
static const char *scan_exponent(const char *text, bool has_mark, int64_t *exponent) {
  const char letter = (char)(*text | 0x20);
  const bool lettered = letter == 'e' || letter == 'd' || letter == 'q';
  const char *c = text + lettered;
  const bool negative = *c == '-', has_sign = negative || *c == '+';
  c += has_sign;
  if (!is_digit(*c)) return text;
  const char *first = c;
  int64_t size = 0;
  for (; is_digit(*c); c++)
    if (size < HUGE_EXPONENT) size = 10 * size + (*c - '0');
  if (!lettered && !(has_mark && c - first == 3)) return text;
  *exponent += negative ? -size : size;
  return c;
}

/* One extended-precision operation on exact operands rounds once. Rounding that to double is right
 * unless it landed on the midpoint of two doubles. */
static bool scale_exactly(uint64_t digits, int64_t exponent, double *value) {
  static const long double powers[EXACT_POWER + 1] = {
      1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
      1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
      1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
  if ((LDBL_MANT_DIG != 64 && LDBL_MANT_DIG != 113) || llabs(exponent) > EXACT_POWER) return false;
  const long double wide = exponent < 0 ? digits / powers[-exponent] : digits * powers[exponent];
  *value = (double)wide;
  const long double mirrored = wide + (wide - *value);
  return wide == *value || mirrored != (double)mirrored;
}

/* Hands the digits to the C library without a decimal mark, which alone depends on the locale. */
static double scale_slowly(const char *first, const char *last, int64_t exponent) {
  char text[MOST_DIGITS + 32];
  int length = 0;
  for (const char *c = first; c < last; c++) {
    if (!is_digit(*c) || (length == 0 && *c == '0')) continue;
    if (length < MOST_DIGITS)
      text[length++] = *c;
    else
      exponent++;
  }
  if (length == 0) return 0;
  snprintf(text + length, sizeof text - length, "e%lld", (long long)exponent);
  return strtod(text, NULL);
}

const char *uw_scan_real(const char *text, bool comma, double *value) {
  const bool negative = *text == '-';
  const char *first = text + (negative || *text == '+'), *c = first;
  uint64_t digits = 0;
  int64_t significant = 0, exponent = 0;
  bool has_mark = false;
  for (;; c++) {
    if (is_digit(*c)) {
      digits = 10 * digits + (uint64_t)(*c - '0');
      significant += significant > 0 || digits > 0;
      exponent -= has_mark;
    } else if (!has_mark && (*c == '.' || (comma && *c == ',' && is_digit(c[1])))) {
      has_mark = true;
    } else {
      break;
    }
  }
  if (c - first == has_mark) return NULL;
  const char *end = scan_exponent(c, has_mark, &exponent);
  double size;
  if (significant > EXACT_DIGITS || !scale_exactly(digits, exponent, &size))
    size = scale_slowly(first, c, exponent);
  *value = negative ? -size : size;
  return isfinite(size) ? end : NULL;
}

const char *uw_scan_integer(const char *text, int64_t *value) {
  const bool negative = *text == '-';
  const char *c = text + (negative || *text == '+');
  if (!is_digit(*c)) return NULL;
  int64_t size = 0;
  for (; is_digit(*c); c++)
    if (__builtin_mul_overflow(size, 10, &size) || __builtin_add_overflow(size, *c - '0', &size))
      return NULL;
  *value = negative ? -size : size;
  return c;
}

bool uw_parse_real(const char *text, double *value) {
  const char *end = uw_scan_real(text, true, value);
  return end && !*end;
}
