// The format is specified in docs/certificate-format.md.
#include "proof/certificate.h"

#include "io/path.h"
#include "numeric/integer.h"
#include "proof/packer.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
  VERSION = 5,
  BUFFER_SIZE = 1 << 15, // gathers lines, as a call to the output costs as much as a line
  LONGEST_LINE = 128,    // without a GMP integer
  KEYWORD_SIZE = 16
};

struct qb_certificate {
  qb_proof_log proof;
  qb_output *output;
  const qb_model *model;
  qb_packer packer;
  bool gzipped;
  qb_bytes text; // that has not yet gone to the output
  char line[LONGEST_LINE];
};

// A step's line is its keyword, its node if it names one, its first few indices, and its value.
typedef struct layout {
  char keyword[KEYWORD_SIZE];
  int indices;
  bool node, value;
  bool term;        // says nothing if its value is 0
  bool other, last; // these numbers follow
} layout;

static const layout LAYOUTS[] = {
    [QB_STEP_NODE] = {"node", .node = true},
    [QB_STEP_LEAF] = {"leaf", .node = false},
    [QB_STEP_DEFER] = {"defer", .node = true},
    [QB_STEP_SPLIT] = {"split", 1, .node = true, .value = true},
    [QB_STEP_SPLIT_COUNT] = {"split-count", .node = true, .value = true},
    [QB_STEP_SPLIT_PAIR] = {"split-pair", 2, .node = true},
    [QB_STEP_DETACH] = {"detach", 1, .node = true, .value = true},
    [QB_STEP_SWAP] = {"swap", 2, .value = false},
    [QB_STEP_SYMMETRY] = {"symmetry", .value = false},
    [QB_STEP_ORBITS] = {"orbits", .value = false},
    [QB_STEP_LEMMA] = {"lemma", .value = true},
    [QB_STEP_PRODUCT] = {"p", 2, .value = true, .term = true},
    [QB_STEP_MOVED_PRODUCT] = {"o", 2, .value = true, .term = true, .other = true, .last = true},
    [QB_STEP_TRIANGLE] = {"t", 3, .value = true, .term = true},
    [QB_STEP_HYPERMETRIC] = {"h", .value = true, .term = true},
    [QB_STEP_CONFLICT] = {"c", 3, .value = true, .term = true},
    [QB_STEP_PAIR] = {"z", 2, .value = true, .term = true},
    [QB_STEP_EQUALITY] = {"e", 2, .value = true, .term = true},
    [QB_STEP_QUADRIC] = {"q", 1, .value = true, .term = true},
    [QB_STEP_ADDEND] = {"a", 1, .value = true, .term = true},
    [QB_STEP_SQUARE] = {"s", .value = true},
    [QB_STEP_TIMES] = {"times", .value = true},
    [QB_STEP_CONE_FACTOR] = {"u", 1, .value = true},
    [QB_STEP_CONE_SQUARE] = {"y", .value = true},
    [QB_STEP_CONE] = {"cone", 1, .value = true, .other = true},
    [QB_STEP_BUDGET] = {"b", 1, .value = true, .term = true},
    [QB_STEP_TANGENT] = {"g", 2, .value = true, .term = true, .other = true},
    [QB_STEP_CASES] = {"cases", .value = true, .other = true},
    [QB_STEP_CASE_ROW] = {"r", 1, .value = true, .other = true},
    [QB_STEP_CUT] = {"cut", .value = true},
    [QB_STEP_PLAIN] = {"plain", .value = false},
    [QB_STEP_FACTORED] = {"factored", .value = true},
    [QB_STEP_LATTICE] = {"lattice", .value = false},
    [QB_STEP_TILT] = {"tilt", 1, .value = true, .term = true},
    [QB_STEP_SHEAR] = {"shear", 2, .value = true, .term = true},
    [QB_STEP_EXCHANGE] = {"exchange", 2, .value = false},
    [QB_STEP_ENUMERATE] = {"enumerate", .value = true},
    [QB_STEP_SLACK] = {"slack", 1, .value = true},
    [QB_STEP_EXHAUST] = {"exhaust", .value = true},
    [QB_STEP_TAKE] = {"take", 1, .value = true, .other = true},
    [QB_STEP_COMPONENT] = {"component", .value = false},
    [QB_STEP_SETTLE] = {"settle", .value = false},
    [QB_STEP_GRID] = {"grid", .value = true, .term = true},
    [QB_STEP_CLAIM] = {"claim stalled", .value = true},
    [QB_STEP_COMBINE] = {"combine", .value = false},
    [QB_STEP_SPINS] = {"spins", .value = false},
    [QB_STEP_EDGE] = {"edge", 2, .value = true},
    [QB_STEP_MERGE] = {"merge", 2, .value = false},
    [QB_STEP_STAR] = {"star", 4, .value = false},
    [QB_STEP_BINARIES] = {"binaries", .value = true},
    [QB_STEP_INTERVAL] = {"interval", 2, .value = true},
    [QB_STEP_TERMWISE] = {"termwise", .value = false},
    [QB_STEP_WIDEN] = {"widen", 1, .value = false},
    [QB_STEP_COUNT] = {"count", .value = false},
    [QB_STEP_LINK] = {"link", 3, .value = false},
    [QB_STEP_GATE] = {"gate", 3, .value = false},
    [QB_STEP_UNFOLD] = {"unfold", 2, .value = false},
    [QB_STEP_COMPARE] = {"compare", 2, .value = false},
    [QB_STEP_RELEASE] = {"release", 2, .value = false},
    [QB_STEP_SWITCH] = {"switch", 1, .value = false},
    [QB_STEP_LINEARISE] = {"linearise", 1, .value = false},
    [QB_STEP_DISJUNCTIONS] = {"disjunctions", .value = false},
    [QB_STEP_SUBSTITUTE] = {"substitute", 2, .value = false},
    [QB_STEP_LIMIT] = {"limit", 2, .value = true},
    [QB_STEP_TERM] = {"term", 2, .value = true},
    [QB_STEP_RESTATE] = {"restate", 3, .value = true, .other = true},
    [QB_STEP_DOMINATED] = {"dominated", 1, .value = false},
    [QB_STEP_WHOLE] = {"whole", 2, .value = false},
    [QB_STEP_ASSUME] = {"assume", 1, .value = true},
    [QB_STEP_REFUTE] = {"refute", 1, .value = false},
    [QB_STEP_SHIFT] = {"shift", 1, .value = true, .other = true},
    [QB_STEP_SOLVE] = {"solve", 2, .value = false},
    [QB_STEP_PRICE] = {"price", 2, .value = false},
    [QB_STEP_REMOVE] = {"remove", 1, .value = false},
    [QB_STEP_COST] = {"cost", 2, .value = true},
    [QB_STEP_REBUILD] = {"rebuild", .value = false},
    [QB_STEP_LEVEL] = {"level", .value = true},
    [QB_STEP_BOUND] = {"bound", .value = false},
    [QB_STEP_EXCLUDE] = {"exclude", 1, .value = true},
    [QB_STEP_REACH] = {"reach", 1, .value = false},
    [QB_STEP_ENCLOSE] = {"enclose", .value = true},
    [QB_STEP_SUPPOSE] = {"suppose", 1, .value = true},
    [QB_STEP_ENDS] = {"ends", 1, .value = false},
    [QB_STEP_MONOTONE] = {"monotone", 1, .value = true},
    [QB_STEP_MIRROR] = {"mirror", 1, .value = false},
    [QB_STEP_ROUND] = {"round", 1, .value = true},
    [QB_STEP_ZERO] = {"zero", 2, .value = false},
    [QB_STEP_RAY] = {"ray", 1, .value = true, .term = true},
};

// ---- Fields. Each of these returns the end of what it has written. ----

static char *put_text(char *at, const char *text) {
  while (*text)
    *at++ = *text++;
  return at;
}

static char *put_integer(char *at, int64_t value) {
  if (value < 0)
    *at++ = '-';
  uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
  char *end = at + 1;
  for (uint64_t power = 10; power <= rest; power *= 10)
    end++;
  char *digit = end;
  for (; rest >= 100; rest /= 100) { // two at a time halves the chain of divisions
    unsigned two = (unsigned)(rest % 100);
    *--digit = (char)('0' + two % 10);
    *--digit = (char)('0' + two / 10);
  }
  *--digit = (char)('0' + rest % 10);
  if (rest >= 10)
    *--digit = (char)('0' + rest / 10);
  return end;
}

static char *put_index(char *at, int64_t index) {
  *at++ = ' ';
  return put_integer(at, index);
}

// A whole number as it is, and any other as an odd mantissa and a power of two. NaN becomes -inf,
// which only a hint may be.
static char *put_number(char *at, double value) {
  if (!isfinite(value))
    return put_text(at, value > 0 ? " inf" : " -inf");
  if (fabs(value) < 0x1p53 && value == (double)(int64_t)value)
    return put_index(at, (int64_t)value);
  int exponent = 0;
  int64_t mantissa = (int64_t)(frexp(fabs(value), &exponent) * 0x1p53);
  int zeros = __builtin_ctzll((uint64_t)mantissa);
  mantissa >>= zeros;
  at = put_index(at, value < 0 ? -mantissa : mantissa);
  *at++ = 'p';
  return put_integer(at, exponent - DBL_MANT_DIG + zeros);
}

// ---- Steps ----

static char *put_exact(char *at, mpz_srcptr value, bool *failed) {
  *at++ = ' ';
  if (qb_integer_print(value, at))
    return at + strlen(at);
  *failed = true;
  return at;
}

// The keywords h and h7 have room for 5 and 7 members.
static char *put_members(char *at, const qb_hypermetric *row) {
  int places = qb_member_count(row) <= 5 ? 5 : 7;
  if (places == 7)
    *at++ = '7';
  at = put_index(at, row->constant);
  for (int m = 0; m < places; m++)
    at = put_index(at, row->sides[m]);
  return at;
}

static void encode(void *bytes, const qb_step *step) {
  qb_bytes *text = bytes;
  if (step->kind == QB_STEP_LOST) {
    text->failed = true;
    return;
  }
  const layout *line = &LAYOUTS[step->kind];
  if (line->term && (step->exact ? mpz_sgn(step->exact) == 0 : step->value == 0))
    return;
  char *at =
      qb_bytes_room(text, LONGEST_LINE + (step->exact ? mpz_sizeinbase(step->exact, 10) : 0));
  if (!at)
    return;
  at = put_text(at, line->keyword);
  if (step->kind == QB_STEP_HYPERMETRIC)
    at = put_members(at, &step->members);
  if (line->node)
    at = put_index(at, step->node);
  if (line->indices > 0)
    at = put_index(at, step->a);
  if (line->indices > 1)
    at = put_index(at, step->b);
  if (line->indices > 2)
    at = put_index(at, step->c);
  if (line->indices > 3)
    at = put_index(at, step->d);
  if (line->value)
    at = step->exact ? put_exact(at, step->exact, &text->failed) : put_number(at, step->value);
  if (line->other)
    at = put_number(at, step->other);
  if (line->last)
    at = put_number(at, step->last);
  *at++ = '\n';
  text->count = (size_t)(at - text->data);
}

// ---- The file ----

static void emit(qb_certificate *certificate, const char *bytes, size_t count) {
  if (certificate->gzipped)
    qb_packer_write(&certificate->packer, bytes, count);
  else
    qb_output_write(certificate->output, bytes, count);
}

static void flush(qb_certificate *certificate) {
  if (certificate->text.count > 0)
    emit(certificate, certificate->text.data, certificate->text.count);
  certificate->text.count = 0;
}

static void enter(void *certificate, const char *steps, size_t count) {
  flush(certificate);
  if (count > 0)
    emit(certificate, steps, count);
}

static void record(void *context, const qb_step *step) {
  qb_certificate *certificate = context;
  encode(&certificate->text, step);
  if (certificate->text.count > BUFFER_SIZE)
    flush(certificate);
}

// Adds what has been put into `line`, up to `end`.
static void add_line(qb_certificate *certificate, char *end) {
  *end++ = '\n';
  qb_bytes_put(&certificate->text, certificate->line, (size_t)(end - certificate->line));
}

static void write_header(qb_certificate *certificate) {
  const qb_model *model = certificate->model;
  add_line(certificate, put_index(put_text(certificate->line, "quadbound-certificate"), VERSION));
  char *at = put_index(put_text(certificate->line, "model"), model->variable_count);
  at = put_index(at, model->row_count);
  add_line(certificate, put_text(at, model->sense == QB_MAXIMIZE ? " max" : " min"));
}

static void write_point(qb_certificate *certificate, const qb_claim *claim) {
  for (int j = 0; j < certificate->model->variable_count + claim->added_variables; j++)
    if (claim->x[j] != 0)
      add_line(certificate,
               put_number(put_index(put_text(certificate->line, "x"), j), claim->x[j]));
  add_line(certificate, put_number(put_text(certificate->line, "objective"), claim->objective));
}

static void write_claim(qb_certificate *certificate, const qb_claim *claim) {
  if (claim->x)
    write_point(certificate, claim);
  if (claim->grid > 0)
    add_line(certificate, put_number(put_text(certificate->line, "grid"), claim->grid));
  char *at = put_number(put_text(certificate->line, "gap"), claim->gap);
  add_line(certificate, put_number(at, claim->absolute_gap));
  double no_bound = certificate->model->sense == QB_MAXIMIZE ? INFINITY : -INFINITY;
  at = put_text(put_text(certificate->line, "claim "), qb_status_name(claim->status));
  add_line(certificate, put_number(at, isnan(claim->bound) ? no_bound : claim->bound));
}

qb_code qb_certificate_open(const char *path, const qb_model *model, qb_certificate **certificate,
                            qb_error *error) {
  *certificate = NULL;
  qb_output *output = NULL;
  QB_TRY(qb_output_open_raw(path, &output, error));
  qb_certificate *opened = calloc(1, sizeof *opened);
  if (!opened) {
    qb_output_discard(output);
    return qb_out_of_memory(error, "the certificate");
  }
  opened->proof = (qb_proof_log){record, opened};
  opened->output = output;
  opened->model = model;
  opened->gzipped = qb_path_is_gzip(path);
  if (opened->gzipped)
    qb_packer_start(&opened->packer, output);
  write_header(opened);
  *certificate = opened;
  return QB_OK;
}

const qb_proof_log *qb_certificate_log(const qb_certificate *certificate) {
  return certificate ? &certificate->proof : NULL;
}

qb_proof_sink qb_certificate_sink(qb_certificate *certificate) {
  return (qb_proof_sink){encode, enter, certificate};
}

qb_code qb_certificate_commit(qb_certificate *certificate, const qb_claim *claim, qb_error *error) {
  write_claim(certificate, claim);
  if (certificate->text.failed) {
    qb_certificate_discard(certificate);
    return qb_fail(error, QB_ERROR_OUTPUT, "out of memory for the certificate");
  }
  flush(certificate);
  if (certificate->gzipped)
    qb_packer_finish(&certificate->packer);
  qb_code code = qb_output_commit(certificate->output, error);
  certificate->output = NULL;
  qb_certificate_discard(certificate);
  return code;
}

void qb_certificate_discard(qb_certificate *certificate) {
  if (!certificate)
    return;
  qb_output_discard(certificate->output);
  qb_bytes_free(&certificate->text);
  free(certificate);
}
