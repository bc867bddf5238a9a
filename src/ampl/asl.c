// The AMPL solver library's macros, such as n_var, refer to a variable named asl.
#include "ampl/asl.h"

#include "ampl/logical.h"
#include "io/path.h"

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <unistd.h>

typedef struct translation {
  ASL_fg *asl;
  FILE *records;
  qb_expander expander;
  const char *name; // of the logical constraint that is being read
} translation;

static void send(const translation *job, qb_record record, const char *text, const void *data) {
  record.text_size = strlen(text);
  (void)fwrite(&record, sizeof record, 1, job->records);
  (void)fputs(text, job->records);
  if (data)
    (void)fwrite(data, record.data_size, 1, job->records);
}

static _Noreturn QB_PRINTF(3, 4) void give_up(const translation *job, qb_code code,
                                              const char *format, ...) {
  qb_error cause;
  va_list values;
  va_start(values, format);
  (void)vsnprintf(cause.message, sizeof cause.message, format, values);
  va_end(values);
  send(job, (qb_record){.kind = QB_RECORD_FAILURE, .choice = (int)code}, cause.message, NULL);
  (void)fflush(job->records);
  _exit(0);
}

static void require_whole(const translation *job, bool holds, const char *what) {
  if (!holds)
    give_up(job, QB_ERROR_INPUT, "the .nl file is damaged or cut short: %s", what);
}

static void refuse_if(const translation *job, bool present, const char *what) {
  if (present)
    give_up(job, QB_ERROR_UNSUPPORTED, "%s are not supported", what);
}

// ---- Parsing ----

static void check_header(const translation *job, size_t file_size) {
  const ASL_fg *asl = job->asl;
  refuse_if(job, nfunc != 0, "external functions");
  refuse_if(job, n_cc != 0, "complementarity constraints, unless stated as SOS1 sets or products,");
  if (n_var > QB_MAX_VARIABLES || n_con > QB_MAX_ROWS)
    give_up(job, QB_ERROR_UNSUPPORTED, "the model passes the limit of %d variables or %d rows",
            QB_MAX_VARIABLES, QB_MAX_ROWS);
  // The library allocates by these counts before it reads on.
  const int counts[] = {n_con, n_lcon, n_obj, nzc,  nzo,  comb, combc, comc,  comc1, como,
                        como1, nbv,    niv,   nlvb, nlvc, nlvo, nlvbi, nlvci, nlvoi};
  for (size_t k = 0; k < sizeof counts / sizeof *counts; k++)
    require_whole(job, counts[k] >= 0 && (size_t)counts[k] <= file_size,
                  "a count in its header cannot be right");
  int nonlinear = nlvc > nlvo ? nlvc : nlvo;
  require_whole(job,
                nlvbi <= nlvb && nlvci <= nlvc - nlvb && nlvoi <= nonlinear - nlvc &&
                    (int64_t)nonlinear + nbv + niv <= n_var,
                "its counts of variables do not add up");
}

static double *unset_pairs(ASL_fg *asl, int count) {
  double *pairs = M1alloc((2 * (size_t)count + 1) * sizeof *pairs);
  for (int k = 0; k < 2 * count; k++)
    pairs[k] = NAN;
  return pairs;
}

// The library takes a file that ends between two segments for complete.
static void check_segments(const translation *job) {
  const ASL_fg *asl = job->asl;
  int64_t entries = 0;
  for (int r = 0; r < n_con; r++) {
    require_whole(job, con_de[r].e && !isnan(LUrhs[2 * (size_t)r]), "a constraint is missing");
    for (const cgrad *entry = Cgrad[r]; entry; entry = entry->next)
      entries++;
  }
  for (int k = 0; k < n_lcon; k++)
    require_whole(job, lcon_de[k].e, "a logical constraint is missing");
  for (int k = 0; k < n_obj; k++) {
    require_whole(job, obj_de[k].e, "an objective is missing");
    for (const ograd *entry = Ograd[k]; entry; entry = entry->next)
      entries++;
  }
  require_whole(job, n_var == 0 || !isnan(LUv[0]), "the bounds are missing");
  require_whole(job, entries == (int64_t)nzc + nzo, "its linear terms are not as many as stated");
}

// The library looks for names in files beside the one that it believes it has read.
static void locate_names(ASL_fg *asl, const char *path) {
  size_t length = strlen(path) - (qb_path_is_gzip(path) ? strlen(".gz") : 0);
  length -= qb_path_has_extension(path, ".nl") ? strlen(".nl") : 0;
  filename = M1zapalloc(length + sizeof ".row");
  memcpy(filename, path, length);
  stub_end = filename + length;
}

static void parse(translation *job, const qb_nl_source *source) {
  static SufDecl suffixes[] = {{"sosno", NULL, ASL_Sufkind_var | ASL_Sufkind_real, 0},
                               {"ref", NULL, ASL_Sufkind_var | ASL_Sufkind_real, 0},
                               {"sos", NULL, ASL_Sufkind_var, 0},
                               {"sosref", NULL, ASL_Sufkind_var | ASL_Sufkind_real, 0}};
  ASL_fg *asl = job->asl = (ASL_fg *)ASL_alloc(ASL_read_fg);
  need_funcadd = 0; // loads no plug-in from the current folder
  suf_declare(suffixes, sizeof suffixes / sizeof *suffixes);
  FILE *file = jac0dim(source->copy, (ftnlen)strlen(source->copy));
  check_header(job, source->size);
  LUv = unset_pairs(asl, n_var);
  LUrhs = unset_pairs(asl, n_con);
  want_xpi0 = 5;                // the initial values, and which of them are given
  qp_read(file, ASL_allow_CLP); // with logical constraints
  check_segments(job);
  locate_names(asl, source->path);
}

// ---- Expressions ----

static void push_linear(translation *job, int variable, double coefficient) {
  if (qb_expander_push(&job->expander, (qb_term){variable, QB_LINEAR, coefficient}) != QB_OK)
    give_up(job, job->expander.cause.code, "%s", job->expander.cause.message);
}

// Starts a sum with the tree's terms, and returns its constant.
static double expand(translation *job, const expr *tree, const char *kind, const char *name) {
  double constant = 0;
  qb_code code = qb_multiply_out(&job->expander, tree, &constant);
  const char *cause = job->expander.cause.message;
  if (code == QB_ERROR_UNSUPPORTED)
    give_up(job, code, "the %s '%s' is not quadratic: it has %s", kind, name, cause);
  if (code != QB_OK)
    give_up(job, code, "%s", cause);
  if (!(fabs(constant) < QB_MAX_COEFFICIENT))
    give_up(job, QB_ERROR_INPUT, "the constant of the %s '%s' is not a number below 1e100", kind,
            name);
  return constant;
}

// ---- The model ----

// Without a file of names, the library makes up ones that start with "_s".
static const char *given(const char *name) {
  qb_word stem = {name, strcspn(name, "[")};
  return name[stem.length] && qb_word_is(stem, "_svar|_scon|_slogcon") ? "" : name;
}

static void send_variables(const translation *job) {
  ASL_fg *asl = job->asl;
  for (int j = 0; j < n_var; j++) {
    const double *bounds = &LUv[2 * (size_t)j];
    int type = qb_is_integer_variable(asl, j) ? QB_INTEGER : QB_CONTINUOUS;
    send(job, (qb_record){QB_RECORD_VARIABLE, type, .lower = bounds[0], .upper = bounds[1]},
         given(var_name(j)), NULL);
  }
}

static void send_sum(const translation *job, qb_record record, const char *name) {
  record.data_size = job->expander.stack.count * sizeof(qb_term);
  send(job, record, name, job->expander.stack.items);
}

static void send_objective(translation *job) {
  ASL_fg *asl = job->asl;
  if (n_obj == 0)
    return;
  if (n_obj > 1)
    send(job, (qb_record){.kind = QB_RECORD_WARNING}, "only the first objective is used", NULL);
  double constant = expand(job, obj_de[0].e, "objective", obj_name(0));
  for (const ograd *entry = Ograd[0]; entry; entry = entry->next)
    push_linear(job, entry->varno, entry->coef);
  int sense = objtype[0] ? QB_MAXIMIZE : QB_MINIMIZE;
  send_sum(job, (qb_record){.kind = QB_RECORD_OBJECTIVE, .choice = sense, .lower = constant}, "");
}

static void send_row(translation *job, int row) {
  ASL_fg *asl = job->asl;
  double constant = expand(job, con_de[row].e, "constraint", con_name(row));
  for (const cgrad *entry = Cgrad[row]; entry; entry = entry->next)
    push_linear(job, entry->varno, entry->coef);
  const double *sides = &LUrhs[2 * (size_t)row];
  send_sum(job,
           (qb_record){QB_RECORD_ROW, .lower = sides[0] - constant, .upper = sides[1] - constant},
           given(con_name(row)));
}

static void send_logical_part(void *context, qb_record record) {
  const translation *job = context;
  send_sum(job, record, given(job->name));
}

static void send_logical(translation *job, int k) {
  ASL_fg *asl = job->asl;
  job->name = lcon_name(k);
  qb_code code =
      qb_read_logical(&(qb_logic_reader){&job->expander, send_logical_part, job}, lcon_de[k].e);
  const char *cause = job->expander.cause.message;
  if (code == QB_ERROR_UNSUPPORTED)
    give_up(job, code, "the logical constraint '%s' is not supported: it has %s", job->name, cause);
  if (code != QB_OK)
    give_up(job, code, "%s", cause);
}

// ---- Sets ----

// A variable's set: positive for one of type 1, negative for one of type 2, and else 0.
typedef struct member {
  double set;
  int variable;
} member;

static int by_set(const void *left, const void *right) {
  const member *a = left, *b = right;
  return a->set != b->set ? (a->set > b->set) - (a->set < b->set) : a->variable - b->variable;
}

// Sends the sets in the order of their first variables. `weights` may be NULL.
static void send_sets(translation *job, const double *sets, const double *weights) {
  ASL_fg *asl = job->asl;
  member *members = M1alloc(((size_t)n_var + 1) * sizeof *members);
  int *starts = M1zapalloc(((size_t)n_var + 1) * sizeof *starts); // from 1, by first variable
  for (int j = 0; j < n_var; j++) {
    require_whole(job, !isnan(sets[j]), "the number of a set is not a number");
    members[j] = (member){sets[j], j};
  }
  qsort(members, (size_t)n_var, sizeof *members, by_set);
  for (int k = 0; k < n_var; k++)
    if (members[k].set != 0 && (k == 0 || members[k].set != members[k - 1].set))
      starts[members[k].variable] = k + 1;
  for (int j = 0; j < n_var; j++) {
    if (starts[j] == 0)
      continue;
    job->expander.stack.count = 0;
    for (int k = starts[j] - 1; k < n_var && members[k].set == sets[j]; k++)
      push_linear(job, members[k].variable, weights ? weights[members[k].variable] : 0);
    send_sum(job, (qb_record){QB_RECORD_SET, .choice = sets[j] > 0 ? 1 : 2}, "");
  }
}

// A modeller states sets by the suffixes sosno and ref. AMPL states those of piecewise-linear terms
// by sos and sosref, beside binaries and rows that a solver with sets could drop.
static void send_all_sets(translation *job) {
  enum { IS_TYPE_2 = 1, MAY_BE_DROPPED = 2, FLAG_BITS = 4 }; // of sos; the rest is the set's number
  ASL_fg *asl = job->asl;
  const double *numbers = suf_get("sosno", ASL_Sufkind_var)->u.r;
  if (numbers)
    send_sets(job, numbers, suf_get("ref", ASL_Sufkind_var)->u.r);
  const int *codes = suf_get("sos", ASL_Sufkind_var)->u.i;
  if (!codes)
    return;
  double *sets = M1zapalloc(((size_t)n_var + 1) * sizeof *sets);
  for (int j = 0; j < n_var; j++)
    if (codes[j] > 0 && !(codes[j] & MAY_BE_DROPPED))
      sets[j] = (codes[j] & IS_TYPE_2 ? -1 : 1) * (codes[j] >> FLAG_BITS);
  send_sets(job, sets, suf_get("sosref", ASL_Sufkind_var)->u.r);
}

// ---- The rest ----

static void send_start(const translation *job) {
  const ASL_fg *asl = job->asl;
  bool any = false;
  for (int j = 0; X0 && havex0 && j < n_var; j++) {
    X0[j] = havex0[j] && isfinite(X0[j]) ? X0[j] : NAN;
    any |= !isnan(X0[j]);
  }
  if (any)
    send(job, (qb_record){.kind = QB_RECORD_START, .data_size = (size_t)n_var * sizeof *X0}, "",
         X0);
}

static void send_extras(const translation *job) {
  const ASL_fg *asl = job->asl;
  qb_nl_extras extras = {.option_count = ampl_options[0], .tolerance = ampl_vbtol};
  require_whole(job, extras.option_count >= 0 && extras.option_count <= QB_NL_MAX_OPTIONS,
                "its first line has a wrong number of options");
  for (int k = 0; k < extras.option_count; k++)
    extras.options[k] = ampl_options[k + 1];
  send(job, (qb_record){.kind = QB_RECORD_END, .data_size = sizeof extras}, "", &extras);
}

void qb_asl_translate(const qb_nl_source *source, FILE *records) {
  translation job = {.records = records};
  parse(&job, source);
  job.expander.asl = job.asl;
  send_variables(&job);
  send_objective(&job);
  for (int row = 0; row < job.asl->i.n_con_; row++)
    send_row(&job, row);
  for (int k = 0; k < job.asl->i.n_lcon_; k++)
    send_logical(&job, k);
  send_all_sets(&job);
  send_start(&job);
  send_extras(&job);
}
