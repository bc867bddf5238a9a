// Builds JSON on Jansson. NULL stands for a want of memory, and passes through every call.
#ifndef QB_CLI_JSON_H
#define QB_CLI_JSON_H

#include <jansson.h>
#include <stdbool.h>

// What is not finite is null.
json_t *qb_json_number(double value);
// Whole values go without a fraction, so that scripts can use them as indices and flags.
json_t *qb_json_whole(double value);
// JSON must be UTF-8. Any other name is taken for Latin-1, which keeps all of its bytes.
json_t *qb_json_name(const char *name);
// Returns the array, or frees it and returns NULL.
json_t *qb_json_append(json_t *array, json_t *item);
// Returns the object, or frees it and returns NULL.
json_t *qb_json_put(json_t *object, const char *key, json_t *value);
// Frees the object, which is NULL if memory has run out.
bool qb_json_print(json_t *object);

#endif
