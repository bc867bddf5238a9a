#include "proof/draft.h"

#include "base/memory.h"
#include "support/parts.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Between the oracle's value and the true one, relative to the size of the objective's terms.
static const double ROUNDING = 1e-14;

static char scratch[4096];

static void remove_scratch(void) {
  (void)remove(scratch);
}

const char *qb_scratch_path(void) {
  if (scratch[0] == '\0') {
    const char *folder = getenv("TMPDIR");
    (void)snprintf(scratch, sizeof scratch, "%s/quadbound-XXXXXX", folder ? folder : "/tmp");
    assert_int_equal(close(mkstemp(scratch)), 0);
    assert_int_equal(atexit(remove_scratch), 0);
  }
  return scratch;
}

qb_result *qb_solve_certified(const qb_model *model, const char *disabled, int64_t node_limit) {
  qb_options *options = NULL;
  qb_result *result = NULL;
  assert_ok(qb_options_new(&options, NULL));
  assert_ok(qb_options_set_text(options, "certificate", qb_scratch_path(), NULL));
  if (disabled)
    assert_ok(qb_options_set_text(options, "disable", disabled, NULL));
  assert_ok(qb_options_set_integer(options, "threads", 1, NULL));
  assert_ok(qb_options_set_integer(options, "node-limit", node_limit, NULL));
  assert_ok(qb_solve(model, options, &result, NULL));
  qb_options_free(options);
  return result;
}

void qb_draft_append(qb_draft *draft, const char *bytes, size_t count) {
  assert_true(QB_RESERVE(draft->text, draft->capacity, draft->length + count + 1));
  memcpy(draft->text + draft->length, bytes, count);
  draft->length += count;
  draft->text[draft->length] = '\0';
}

void qb_draft_print(qb_draft *draft, const char *format, ...) {
  char line[256];
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  assert_in_range(length, 0, sizeof line - 1);
  qb_draft_append(draft, line, (size_t)length);
}

// The pattern is a keyword, a colon, and a letter for each field as in check/reader.h. U is
// a variable's side or -1, and k a small whole number.
static void print_random(qb_draft *draft, const char *pattern, const qb_model *model,
                         qb_random *random) {
  int n = qb_model_variable_count(model), all = n + qb_model_row_count(model);
  const char kinds[] = "vVqsSurUk";
  const int lowest[] = {0, -1, 0, 0, -1, 0, all > n ? 2 * n : 0, -1, -2};
  const int count[] = {n, n, all, 2 * all, 2 * all, 2 * n, 2 * all, 2 * n, 3};
  size_t length = strcspn(pattern, ":");
  qb_draft_append(draft, pattern, length);
  for (const char *field = pattern + length + 1; *field; field++) {
    const char *kind = strchr(kinds, *field);
    if (kind) {
      qb_draft_print(draft, " %d", qb_draw(random, lowest[kind - kinds], count[kind - kinds] - 1));
    } else {
      int mantissa = qb_draw(random, -3, 4);
      qb_draft_print(draft, " %dp%d", mantissa, -qb_draw(random, 0, 1));
    }
  }
  qb_draft_print(draft, "\n");
}

void qb_draft_random_term(qb_draft *draft, const qb_model *model, qb_random *random) {
  static const char *const TERMS[] = {"p:SSx",   "p:SSx",     "t:uuux", "c:uurx", "z:vvx",
                                      "e:qVx",   "h:kUUUUUx", "q:rx",   "a:Vd",   "s:x",
                                      "times:x", "o:ssxdd",   "o:uuxdd"};
  print_random(draft, TERMS[qb_draw(random, 0, sizeof TERMS / sizeof *TERMS - 1)], model, random);
}

void qb_draft_random_step(qb_draft *draft, const qb_model *model, qb_random *random) {
  static const char *const STEPS[] = {"bound:",    "exclude:sd", "exclude:ud",  "reach:u",
                                      "enclose:d", "ends:v",     "monotone:ud", "mirror:v",
                                      "round:rd",  "zero:vv",    "grid:d",      "interval:uSd",
                                      "termwise:", "swap:qq",    "symmetry:",   "orbits:"};
  print_random(draft, STEPS[qb_draw(random, 0, sizeof STEPS / sizeof *STEPS - 1)], model, random);
}

qb_draft qb_draft_read(const char *path) {
  qb_draft draft = {0};
  char block[4096];
  FILE *file = fopen(path, "rb");
  assert_non_null(file);
  for (size_t count = sizeof block; count == sizeof block;) {
    count = fread(block, 1, sizeof block, file);
    qb_draft_append(&draft, block, count);
  }
  assert_int_equal(fclose(file), 0);
  return draft;
}

qb_check_result qb_draft_check(const qb_draft *draft, const qb_model *model, qb_verdict *verdict) {
  // Some file systems wait for the disk when a file is truncated and written again.
  assert_int_equal(remove(qb_scratch_path()), 0);
  FILE *file = fopen(qb_scratch_path(), "wbx");
  assert_non_null(file);
  assert_int_equal(fwrite(draft->text, 1, draft->length, file), draft->length);
  assert_int_equal(fclose(file), 0);
  qb_verdict threaded;
  qb_check_result result = qb_check(model, qb_scratch_path(), verdict);
  assert_int_equal(qb_check_on_threads(model, qb_scratch_path(), 3, &threaded), result);
  assert_string_equal(threaded.reason, verdict->reason);
  assert_true(result != QB_VALID || (threaded.uncapped_bound == verdict->uncapped_bound &&
                                     threaded.nodes == verdict->nodes));
  return result;
}

bool qb_is_refuted(const qb_trial *trial, const qb_verdict *verdict) {
  double sign = qb_sample_sign(&trial->sample);
  if (strcmp(verdict->status, "unbounded") == 0)
    return trial->truth.status != QB_STATUS_UNBOUNDED;
  return !(sign * verdict->bound <= sign * trial->truth.value + ROUNDING * trial->truth.magnitude);
}
