// Reads the certificate line by line, and hands each to its rule.
#include "check/deferred.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static const char MAGIC[] = "quadbound-certificate ";

// Where a line may stand.
enum {
  BETWEEN_VISITS = 1,
  IN_VISIT = 2,
  IN_SUPPOSITION = 4,
  IN_LEMMA = 8,
  IN_REGION = IN_VISIT | IN_SUPPOSITION,
  ANYWHERE = BETWEEN_VISITS | IN_REGION | IN_LEMMA,
  AFTER_LEMMA = 16,   // it also needs a finished lemma
  UNLESS_EMPTY = 32,  // it is passed over in a region that is known to be empty
  SINCE_2 = 64,       // version 1 does not have it
  KEEPS_ORBITS = 128, // it closes or opens whatever it drops, so the visit's symmetries last
  SINCE_3 = 256,      // nor does version 2
  ON_MODEL = 512,     // it changes the model, before the tree has started
  SINCE_4 = 1024,     // version 3 does not have it
  AS_READ = 2048,     // it may speak of a model whose disjunctions have not been restated
  ON_POINT = 4096,    // its index is of the model before the steps of presolve
  IN_LATTICE = 8192,
  SINCE_5 = 16384,
  ENDS_LEMMA = 1 << 15, // these four are roles: see deferred.h
  USES_LEMMA = 1 << 16,
  NEEDS_RANGES = 1 << 17,
  CONCLUDES = 1 << 18,
  IN_SPINS = 1 << 19,
  IN_COMPONENTS = 1 << 20,
  PRESOLVE = BETWEEN_VISITS | ON_MODEL | SINCE_4,
  ON_GATES = BETWEEN_VISITS | ON_MODEL | AS_READ | SINCE_5,
};

typedef struct line_kind {
  const char *keyword, *signature;
  int where;
  qb_rule *rule;
} line_kind;

// The most frequent come first.
static const line_kind KINDS[] = {
    {"p", "SSx", IN_LEMMA | UNLESS_EMPTY, qb_step_product},
    {"o", "ssxdd", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_moved_product},
    {"t", "uuux", IN_LEMMA | UNLESS_EMPTY, qb_step_triangle},
    {"h", "dSSSSSx", IN_LEMMA | UNLESS_EMPTY | SINCE_2, qb_step_hypermetric},
    {"h7", "dSSSSSSSx", IN_LEMMA | UNLESS_EMPTY | SINCE_4, qb_step_hypermetric},
    {"c", "uurx", IN_LEMMA | UNLESS_EMPTY, qb_step_conflict},
    {"z", "vvx", IN_LEMMA | UNLESS_EMPTY, qb_step_pair},
    {"e", "qVx", IN_LEMMA | UNLESS_EMPTY, qb_step_equality},
    {"q", "rx", IN_LEMMA | UNLESS_EMPTY | SINCE_2, qb_step_quadric},
    {"a", "Vd", IN_LEMMA | UNLESS_EMPTY | SINCE_2, qb_step_addend},
    {"s", "x", IN_LEMMA | UNLESS_EMPTY | SINCE_2, qb_step_square},
    {"times", "x", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_times},
    {"y", "d", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_cone_square},
    {"g", "kkxd", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_tangent},
    {"r", "sdd", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_case_row},
    {"cases", "dd", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_cases},
    {"cut", "x", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_cut},
    {"u", "Sd", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_cone_factor},
    {"cone", "Sdd", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_cone},
    {"b", "kx", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_budget},
    {"exclude", "sd", IN_VISIT | AFTER_LEMMA | UNLESS_EMPTY | KEEPS_ORBITS | USES_LEMMA,
     qb_step_exclude},
    {"lemma", "x", IN_REGION | KEEPS_ORBITS | NEEDS_RANGES, qb_step_lemma},
    {"level", "D", IN_LEMMA | ENDS_LEMMA, qb_step_level},
    {"plain", "", IN_LEMMA | SINCE_2 | ENDS_LEMMA, qb_step_plain},
    {"factored", "d", IN_LEMMA | SINCE_4 | ENDS_LEMMA, qb_step_factored},
    {"bound", "", IN_REGION | AFTER_LEMMA | KEEPS_ORBITS | USES_LEMMA, qb_step_bound},
    {"node", "n", BETWEEN_VISITS | NEEDS_RANGES, qb_step_node},
    {"leaf", "", IN_VISIT | NEEDS_RANGES, qb_step_leaf},
    {"defer", "n", IN_VISIT | NEEDS_RANGES, qb_step_defer},
    {"split", "nvd", IN_VISIT | NEEDS_RANGES, qb_step_split},
    {"split-count", "nd", IN_VISIT | SINCE_2 | NEEDS_RANGES, qb_step_split_count},
    {"split-pair", "nvv", IN_VISIT | NEEDS_RANGES, qb_step_split_pair},
    {"detach", "nud", IN_VISIT | SINCE_2 | KEEPS_ORBITS | NEEDS_RANGES, qb_step_detach},
    {"swap", "qq", IN_VISIT | UNLESS_EMPTY | SINCE_2 | KEEPS_ORBITS | NEEDS_RANGES, qb_step_swap},
    {"symmetry", "", IN_VISIT | UNLESS_EMPTY | SINCE_2 | KEEPS_ORBITS | NEEDS_RANGES,
     qb_step_symmetry},
    {"orbits", "", IN_VISIT | UNLESS_EMPTY | SINCE_2 | KEEPS_ORBITS | NEEDS_RANGES, qb_step_orbits},
    {"suppose", "ud", IN_VISIT | NEEDS_RANGES, qb_step_suppose},
    {"reach", "u", IN_VISIT | AFTER_LEMMA | UNLESS_EMPTY, qb_step_reach},
    {"enclose", "d", IN_VISIT | UNLESS_EMPTY, qb_step_enclose},
    {"ends", "v", IN_VISIT | UNLESS_EMPTY, qb_step_ends},
    {"monotone", "ud", IN_VISIT | UNLESS_EMPTY | NEEDS_RANGES, qb_step_monotone},
    {"mirror", "v", IN_VISIT | UNLESS_EMPTY, qb_step_mirror},
    {"round", "rd", IN_VISIT | UNLESS_EMPTY | NEEDS_RANGES, qb_step_round},
    {"zero", "vv", IN_VISIT | UNLESS_EMPTY | NEEDS_RANGES, qb_step_zero},
    {"interval", "uSd", IN_VISIT | UNLESS_EMPTY | SINCE_2 | NEEDS_RANGES, qb_step_interval},
    {"termwise", "", IN_VISIT | UNLESS_EMPTY | SINCE_3 | NEEDS_RANGES, qb_step_termwise},
    {"lattice", "", IN_VISIT | SINCE_4 | NEEDS_RANGES, qb_step_lattice},
    {"tilt", "sd", IN_LATTICE | UNLESS_EMPTY | SINCE_4 | NEEDS_RANGES, qb_step_tilt},
    {"shear", "Vvd", IN_LATTICE | UNLESS_EMPTY | SINCE_4 | NEEDS_RANGES, qb_step_shear},
    {"exchange", "vv", IN_LATTICE | UNLESS_EMPTY | SINCE_4 | NEEDS_RANGES, qb_step_exchange},
    {"enumerate", "d", IN_LATTICE | SINCE_4 | NEEDS_RANGES, qb_step_enumerate},
    {"slack", "rx", IN_LEMMA | UNLESS_EMPTY | SINCE_5, qb_step_slack},
    {"exhaust", "d", IN_LEMMA | SINCE_5 | CONCLUDES, qb_step_exhaust},
    {"take", "vdd", IN_VISIT | IN_COMPONENTS | SINCE_5, qb_step_take},
    {"component", "", IN_COMPONENTS | SINCE_5, qb_step_component},
    {"settle", "", IN_COMPONENTS | SINCE_5, qb_step_settle},
    {"combine", "", IN_COMPONENTS | SINCE_5, qb_step_combine},
    {"spins", "", PRESOLVE | SINCE_5, qb_step_spins},
    {"edge", "VVd", IN_SPINS | ON_MODEL | SINCE_5, qb_step_edge},
    {"merge", "vV", IN_SPINS | ON_MODEL | SINCE_5, qb_step_merge},
    {"star", "vVVV", IN_SPINS | ON_MODEL | SINCE_5, qb_step_star},
    {"binaries", "d", IN_SPINS | ON_MODEL | SINCE_5, qb_step_binaries},
    {"widen", "s", BETWEEN_VISITS | ON_MODEL | AS_READ | SINCE_3, qb_step_widen},
    {"link", "vvk", ON_GATES, qb_step_link},
    {"gate", "vvk", ON_GATES, qb_step_gate},
    {"unfold", "iv", ON_GATES, qb_step_unfold},
    {"compare", "iv", ON_GATES, qb_step_compare},
    {"release", "iv", ON_GATES, qb_step_release},
    {"switch", "v", ON_GATES, qb_step_switch},
    {"linearise", "R", ON_GATES, qb_step_linearise},
    {"disjunctions", "", BETWEEN_VISITS | ON_MODEL | AS_READ | SINCE_4, qb_step_disjunctions},
    {"count", "", BETWEEN_VISITS | ON_MODEL | SINCE_2, qb_step_count},
    {"substitute", "vr", BETWEEN_VISITS | ON_MODEL | SINCE_2, qb_step_substitute},
    {"limit", "sRD", PRESOLVE, qb_step_limit},
    {"term", "vVd", PRESOLVE | IN_SPINS, qb_step_term},
    {"restate", "iVVDD", PRESOLVE, qb_step_restate},
    {"dominated", "u", PRESOLVE, qb_step_dominated},
    {"whole", "vi", PRESOLVE, qb_step_whole},
    {"assume", "ud", PRESOLVE, qb_step_assume},
    {"refute", "i", PRESOLVE, qb_step_refute},
    {"shift", "vdd", PRESOLVE, qb_step_shift},
    {"solve", "vi", PRESOLVE, qb_step_solve},
    {"price", "rv", PRESOLVE, qb_step_price},
    {"remove", "v", PRESOLVE, qb_step_remove},
    {"cost", "VVd", PRESOLVE, qb_step_cost},
    {"rebuild", "", PRESOLVE, qb_step_rebuild},
    {"x", "vd", ANYWHERE | ON_POINT, qb_step_x},
    {"ray", "vx", ANYWHERE | ON_POINT, qb_step_ray},
    {"objective", "d", ANYWHERE, qb_step_objective},
    {"grid", "d", ANYWHERE, qb_step_grid},
    {"gap", "DD", ANYWHERE, qb_step_gap},
    {"claim", "wD", ANYWHERE, qb_step_claim},
};

const char *qb_because(qb_checker *checker, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(checker->cause, sizeof checker->cause, format, arguments);
  va_end(arguments);
  return checker->cause;
}

static int place(const qb_checker *checker) {
  if (!checker->region)
    return checker->spins ? IN_SPINS : BETWEEN_VISITS;
  if (checker->lemma_state == QB_IN_COMPONENTS)
    return IN_COMPONENTS;
  if (checker->lemma_state == QB_IN_LEMMA)
    return IN_LEMMA;
  if (checker->lemma_state == QB_IN_LATTICE)
    return IN_LATTICE;
  return checker->kept ? IN_SUPPOSITION : IN_VISIT;
}

// The model is final from here on.
static void start(qb_checker *checker) {
  checker->started = true;
  if (checker->changed)
    qb_facts_find(&checker->facts, checker->changed);
  qb_facts_list_products(&checker->facts);
  int n = checker->facts.variables;
  checker->notes = QB_NEW(struct qb_note, 2 * n);
  checker->x = QB_NEW(double, qb_point_facts(checker)->variables);
  checker->ray = QB_NEW(qb_exact, qb_point_facts(checker)->variables);
  qb_prepare_lemmas(checker);
  qb_tree_start(checker);
  qb_start_deferring(checker);
}

static int first_version(const line_kind *kind) {
  if (kind->where & SINCE_5)
    return 5;
  return kind->where & SINCE_4 ? 4 : kind->where & SINCE_3 ? 3 : kind->where & SINCE_2 ? 2 : 1;
}

static bool is_scaled_term(const qb_checker *checker, const line_kind *kind) {
  return checker->is_scaled && (kind->where & ANYWHERE) == IN_LEMMA &&
         strchr(kind->signature, 'x') && kind->rule != qb_step_times;
}

static qb_line_role role_of(const line_kind *kind) {
  if ((kind->where & (ANYWHERE | UNLESS_EMPTY)) == (IN_LEMMA | UNLESS_EMPTY))
    return QB_IS_TERM;
  if (kind->where & CONCLUDES)
    return QB_CONCLUDES;
  return kind->where & ENDS_LEMMA     ? QB_ENDS_LEMMA
         : kind->where & USES_LEMMA   ? QB_USES_LEMMA
         : kind->where & NEEDS_RANGES ? QB_NEEDS_RANGES
                                      : QB_NEEDS_ALL;
}

static const line_kind *kind_of(const char *text, size_t length) {
  for (const line_kind *kind = KINDS; kind < KINDS + sizeof KINDS / sizeof *KINDS; kind++)
    if (*kind->keyword == *text && strncmp(kind->keyword, text, length) == 0 &&
        kind->keyword[length] == '\0')
      return kind;
  return NULL;
}

const char *qb_check_line(qb_checker *checker, char *text, qb_fields *fields) {
  size_t length = strcspn(text, " ");
  const line_kind *kind = kind_of(text, length);
  if (!kind)
    return "this step is unknown";
  const char *fault = NULL;
  if (qb_defer_line(checker, role_of(kind), text, &fault))
    return fault;
  if (checker->version < first_version(kind))
    return qb_because(checker, "this step is unknown in version %d", checker->version);
  if (!(kind->where & AS_READ) && qb_has_disjunctions(checker->facts.model))
    return "the step 'disjunctions' must come first, as the model has some";
  if (!checker->started && (kind->where & PRESOLVE) != PRESOLVE && qb_editing_fault(checker))
    return qb_editing_fault(checker);
  if (!checker->started && !(kind->where & ON_MODEL))
    start(checker);
  const qb_facts *facts = kind->where & ON_POINT ? qb_point_facts(checker) : &checker->facts;
  fault = qb_parse_fields(text + length, kind->signature, facts, fields);
  if (fault)
    return fault;
  if (!(kind->where & place(checker)))
    return "this step cannot stand here";
  if ((kind->where & AFTER_LEMMA) && checker->lemma_state != QB_HAS_LEMMA)
    return "this step needs a lemma before it";
  if (!(kind->where & (KEEPS_ORBITS | IN_LEMMA)))
    checker->orbits.current = false;
  if (is_scaled_term(checker, kind))
    qb_scale_multiplier(checker, &fields->exact);
  bool vacuous = (kind->where & UNLESS_EMPTY) && checker->region->bound == INFINITY;
  return vacuous ? NULL : kind->rule(checker, fields);
}

static const char *check_model_line(qb_checker *checker) {
  const qb_facts *facts = &checker->facts;
  char expected[64];
  (void)snprintf(expected, sizeof expected, "model %d %d %s", facts->variables, facts->rows,
                 facts->sign < 0 ? "max" : "min");
  const char *fault = qb_reader_next(&checker->reader);
  if (fault || (!checker->reader.ended && strcmp(checker->reader.text, expected) == 0))
    return fault;
  return qb_because(checker, "expected '%s': this is not a certificate for the model", expected);
}

static const char *check_lines(qb_checker *checker) {
  qb_step_reader *reader = &checker->reader;
  qb_fields fields = {0};
  const char *fault = check_model_line(checker);
  while (!fault) {
    fault = qb_reader_next(reader);
    if (fault || reader->ended)
      break;
    if (checker->verdict->status)
      fault = "the file goes on after its claim";
    else if (reader->text[0] != '#')
      fault = qb_check_line(checker, reader->text, &fields);
  }
  return fault || checker->verdict->status ? fault : "the file ends before its claim";
}

static qb_check_result check_body(qb_checker *checker, const char *path) {
  qb_fault first = {.cause = check_lines(checker)};
  first.line = checker->reader.number;
  first.node = checker->region ? checker->node : -1;
  qb_stop_deferring(checker, &first);
  char node[32] = "";
  if (first.node >= 0)
    (void)snprintf(node, sizeof node, "node %" PRId64 ": ", first.node);
  if (first.cause)
    (void)snprintf(checker->verdict->reason, sizeof checker->verdict->reason,
                   "%s:%" PRId64 ": %s%s", path, first.line, node, first.cause);
  return first.cause ? QB_REJECTED : QB_VALID;
}

static const char *open_certificate(qb_step_reader *reader, const char *path, int *version) {
  const char *fault = qb_reader_open(reader, path);
  if (!fault)
    fault = qb_reader_next(reader);
  if (fault)
    return fault;
  if (strncmp(reader->text, MAGIC, sizeof MAGIC - 1) != 0)
    return "this is not a certificate";
  const char *number = reader->text + sizeof MAGIC - 1;
  *version = number[0] >= '1' && number[0] <= '5' && number[1] == '\0' ? number[0] - '0' : 0;
  return *version > 0 ? NULL : "the certificate's version is not 1 to 5, which this checker knows";
}

qb_checker qb_checker_for(const qb_model *model, qb_verdict *verdict) {
  return (qb_checker){.stated = model, .verdict = verdict, .least = INFINITY, .objective = NAN};
}

qb_check_result qb_check(const qb_model *model, const char *path, qb_verdict *verdict) {
  return qb_check_on_threads(model, path, 1, verdict);
}

qb_check_result qb_check_on_threads(const qb_model *model, const char *path, int threads,
                                    qb_verdict *verdict) {
  *verdict = (qb_verdict){.objective = NAN, .gap = NAN, .relative_gap = NAN};
  qb_checker checker = qb_checker_for(model, verdict);
  qb_check_result outcome = QB_UNREADABLE;
  checker.threads = threads;
  qb_heap_open();
  const char *fault = open_certificate(&checker.reader, path, &checker.version);
  if (model->matrices)
    fault = "no certificate covers an assignment that is too large to be written out";
  if (fault) {
    (void)snprintf(verdict->reason, sizeof verdict->reason, "%s: %s", path, fault);
  } else {
    qb_facts_find(&checker.facts, model);
    outcome = check_body(&checker, path);
  }
  (void)gzclose(checker.reader.file);
  qb_arena_free(&checker.arena);
  qb_exact_finish();
  qb_heap_close();
  return outcome;
}
