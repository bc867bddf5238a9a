#include "io/lp_sum.h"

typedef struct open_sum {
  qb_reader *reader;
  qb_lp_lexer *lexer;
  bool objective, bracketed;
  double constant;
} open_sum;

double qb_lp_signs(qb_lp_lexer *lexer) {
  double sign = 1;
  for (;;)
    if (qb_lp_accept(lexer, '-'))
      sign = -sign;
    else if (!qb_lp_accept(lexer, '+'))
      return sign;
}

qb_code qb_lp_variable(qb_reader *reader, qb_lp_lexer *lexer, int *variable) {
  if (lexer->kind != QB_LP_NAME)
    return qb_scan_unexpected(&lexer->scanner, lexer->word, "a variable");
  if (qb_word_is(lexer->word, "nan|" QB_LP_INFINITY))
    return qb_scan_fail(&lexer->scanner, "%s is neither a finite number nor a variable's name",
                        qb_quote(lexer->word).text);
  QB_TRY(qb_reader_variable(qb_lp_reader(reader, lexer), lexer->word, variable));
  qb_lp_advance(lexer);
  return QB_OK;
}

static qb_code read_number(qb_lp_lexer *lexer, const char *what, double *value) {
  QB_TRY(qb_scan_number(&lexer->scanner, lexer->word, what, value));
  qb_lp_advance(lexer);
  return QB_OK;
}

static bool at_sign(const qb_lp_lexer *lexer) {
  return qb_lp_at(lexer, '+') || qb_lp_at(lexer, '-');
}

// Reads x, x ^ 2, x * y or, as SCIP writes it in brackets, x y.
static qb_code read_monomial(open_sum *sum, double coefficient) {
  qb_lp_lexer *lexer = sum->lexer;
  qb_term term = {0, QB_LINEAR, coefficient};
  double exponent = 2;
  QB_TRY(qb_lp_variable(sum->reader, lexer, &term.first));
  if (qb_lp_accept(lexer, '^')) {
    term.second = term.first;
    QB_TRY(read_number(lexer, "an exponent", &exponent));
  } else if (qb_lp_accept(lexer, '*') || (sum->bracketed && lexer->kind == QB_LP_NAME)) {
    QB_TRY(qb_lp_variable(sum->reader, lexer, &term.second));
  }
  if (exponent != 2 || qb_lp_at(lexer, '*') || qb_lp_at(lexer, '^'))
    return qb_scan_refuse(&sum->reader->scanner,
                          "powers and products other than x ^ 2 and x * y are not supported");
  if (sum->bracketed != (term.second != QB_LINEAR))
    qb_reader_warn(sum->reader, "a %s [ ] is read as plain algebra",
                   sum->bracketed ? "linear term inside" : "quadratic term outside");
  return qb_reader_push(sum->reader, &sum->reader->terms, term);
}

static qb_code read_terms(open_sum *sum);

static qb_code read_divisor(open_sum *sum, double *divisor) {
  qb_lp_lexer *lexer = sum->lexer;
  qb_reader *reader = qb_lp_reader(sum->reader, lexer);
  qb_lp_advance(lexer);
  if (qb_lp_accept(lexer, '/'))
    QB_TRY(read_number(lexer, "a divisor", divisor));
  if (*divisor == 0)
    return qb_scan_fail(&reader->scanner, "[ ] is divided by 0");
  if (*divisor != (sum->objective ? 2 : 1))
    qb_reader_warn(reader, "CPLEX expects %s; the bracket is read as plain algebra",
                   sum->objective ? "[ ] / 2 in the objective" : "[ ] with no divisor in a row");
  return QB_OK;
}

static qb_code read_bracket(open_sum *outer, double factor) {
  qb_lp_lexer *lexer = outer->lexer;
  qb_terms *terms = &outer->reader->terms;
  size_t start = terms->count;
  open_sum inner = {outer->reader, lexer, outer->objective, .bracketed = true};
  qb_lp_advance(lexer);
  QB_TRY(read_terms(&inner));
  if (!qb_lp_at(lexer, ']'))
    return qb_scan_unexpected(&lexer->scanner, lexer->word, "a sign or the ']' that closes '['");
  double divisor = 1;
  QB_TRY(read_divisor(outer, &divisor));
  for (size_t k = start; k < terms->count; k++)
    terms->items[k].coefficient = terms->items[k].coefficient * factor / divisor;
  outer->constant += inner.constant * factor / divisor;
  return QB_OK;
}

static qb_code read_term(open_sum *sum) {
  qb_lp_lexer *lexer = sum->lexer;
  double sign = qb_lp_signs(lexer), magnitude = 1;
  bool may_be_constant = false;
  if (lexer->kind == QB_LP_NUMBER) {
    QB_TRY(read_number(lexer, "a coefficient", &magnitude));
    may_be_constant = !qb_lp_accept(lexer, '*');
  }
  if (qb_lp_at(lexer, '[') && !sum->bracketed)
    return read_bracket(sum, sign * magnitude);
  if (lexer->kind == QB_LP_NAME || !may_be_constant)
    return read_monomial(sum, sign * magnitude);
  sum->constant += sign * magnitude;
  return QB_OK;
}

static qb_code read_terms(open_sum *sum) {
  const qb_lp_lexer *lexer = sum->lexer;
  if (lexer->kind == QB_LP_NUMBER || lexer->kind == QB_LP_NAME)
    QB_TRY(read_term(sum));
  // Some writers put no sign before the bracket.
  while (at_sign(lexer) || (qb_lp_at(lexer, '[') && !sum->bracketed))
    QB_TRY(read_term(sum));
  return QB_OK;
}

qb_code qb_lp_sum(qb_reader *reader, qb_lp_lexer *lexer, bool objective, double *constant) {
  open_sum whole = {reader, lexer, objective, .bracketed = false};
  QB_TRY(read_terms(&whole));
  *constant = whole.constant;
  return QB_OK;
}
