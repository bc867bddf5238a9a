#include "cli/json.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

json_t *qb_json_number(double value) {
  return isfinite(value) ? json_real(value + 0.0) : json_null();
}

json_t *qb_json_whole(double value) {
  bool whole = fabs(value) < 0x1p53 && value == floor(value);
  return whole ? json_integer((json_int_t)value) : qb_json_number(value);
}

json_t *qb_json_name(const char *name) {
  json_t *string = json_string(name);
  if (string)
    return string;
  char *recoded = malloc(2 * strlen(name) + 1);
  if (!recoded)
    return NULL;
  size_t length = 0;
  for (const unsigned char *byte = (const unsigned char *)name; *byte; byte++) {
    if (*byte >= 0x80)
      recoded[length++] = (char)(0xC0 | *byte >> 6);
    recoded[length++] = (char)(*byte >= 0x80 ? 0x80 | (*byte & 0x3F) : *byte);
  }
  string = json_stringn(recoded, length);
  free(recoded);
  return string;
}

json_t *qb_json_append(json_t *array, json_t *item) {
  if (json_array_append_new(array, item) == 0)
    return array;
  json_decref(array);
  return NULL;
}

json_t *qb_json_put(json_t *object, const char *key, json_t *value) {
  if (json_object_set_new(object, key, value) == 0)
    return object;
  json_decref(object);
  return NULL;
}

bool qb_json_print(json_t *object) {
  char *text = object ? json_dumps(object, JSON_REAL_PRECISION(DBL_DECIMAL_DIG)) : NULL;
  json_decref(object);
  if (!text)
    return false;
  (void)puts(text);
  free(text);
  return true;
}
