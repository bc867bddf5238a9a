#include "check/lemma.h"

#include <math.h>

// Quadratic terms go straight into a matrix in a model of up to SMALL_MODEL variables, or one with
// a product for one pair in SPARSE_MODEL.
enum { SMALL_MODEL = 500, SPARSE_MODEL = 6 };

typedef struct qb_entry {
  qb_exact value;
  int coordinate;
} qb_entry;

// A factor in coordinates: a run of entries, of which the first is the constant.
typedef struct qb_form {
  int64_t serial;
  size_t start, end;
  size_t waiting; // 1 + the place of the last product that waits for this factor, or 0
} qb_form;

// Products with the same factor of a row are summed first, and multiplied out once.
typedef struct qb_waiting {
  qb_exact value;
  int row_factor, other;
  size_t earlier; // as in qb_form
} qb_waiting;

qb_polynomial qb_polynomial_new(int variables) {
  return (qb_polynomial){.linear = QB_NEW(qb_exact, variables + 1),
                         .square = QB_NEW(qb_exact, qb_packed_size(variables + 1))};
}

void qb_lemma_init(qb_lemma *lemma, const qb_facts *facts) {
  int n = facts->variables;
  *lemma = (qb_lemma){.order = 1};
  bool dense = n <= SMALL_MODEL || (n <= QB_MOST_DENSE && qb_packed_size(n) / SPARSE_MODEL <=
                                                              facts->model->objective.count);
  lemma->polynomial = dense ? qb_polynomial_new(n)
                            : (qb_polynomial){.linear = QB_NEW(qb_exact, n + 1),
                                              .scattered = QB_NEW(qb_monomials, 1)};
  qb_gradient_init(&lemma->gradient, facts);
  lemma->coordinates = QB_NEW(qb_coordinate, n + 1);
  lemma->place = QB_NEW(int, n);
  lemma->forms = QB_NEW(qb_form, (n + facts->rows) * QB_FACTOR_KINDS + 1);
  lemma->partner = QB_NEW(qb_exact, n + 1);
  lemma->touched = QB_NEW(int, n + 1);
  lemma->is_touched = QB_NEW(bool, n + 1);
}

// ---- Coordinates and forms ----

// The variable's coordinate, or 0 if it has none because it is fixed.
static int place_of(qb_lemma *lemma, int variable) {
  if (lemma->place[variable] > 0 || qb_is_fixed(lemma->region, variable))
    return lemma->place[variable];
  const double *range = qb_range(lemma->region, variable);
  qb_coordinate *z = &lemma->coordinates[lemma->order];
  z->variable = variable;
  qb_set_zero(&z->origin);
  qb_set_zero(&z->scale);
  qb_add_origin(&z->origin, 1, range);
  if (qb_is_boxed(lemma->region, variable)) {
    z->span = qb_is_two_valued(lemma->region, variable) ? QB_TWO_VALUED : QB_BOXED;
    qb_add_half(&z->scale, -1, range);
  } else {
    bool downward = isfinite(range[1]);
    z->span = isfinite(range[downward]) ? QB_NONNEGATIVE : QB_FREE;
    qb_set(&z->scale, QB_DYADIC(downward ? -1 : 1, 0));
  }
  lemma->place[variable] = lemma->order++;
  return lemma->place[variable];
}

static void append(qb_lemma *lemma, int coordinate, const qb_exact *a, const qb_exact *b) {
  lemma->entries =
      qb_with_room(lemma->entries, lemma->entry_count, &lemma->entry_capacity, sizeof(qb_entry));
  qb_entry *entry = &lemma->entries[lemma->entry_count++];
  entry->coordinate = coordinate;
  qb_set_product(&entry->value, a, b);
}

// Appends the entries of a factor other than its constant, which is added to `constant`.
static void expand(qb_lemma *lemma, int quantity, qb_factor_kind kind, qb_exact *constant) {
  const qb_region *region = lemma->region;
  int row = quantity - region->facts->variables, sign = kind == QB_BELOW_UPPER ? -1 : 1;
  qb_term alone = {quantity, QB_LINEAR, 1};
  qb_expression sum = row < 0 ? (qb_expression){&alone, 1, 1} : qb_linear_row(region->facts, row);
  if (kind == QB_ABOVE_MIDDLE) {
    qb_add_half(constant, 1, qb_range(region, quantity));
    qb_add_product(constant, -1, constant, QB_DYADIC(2, 0));
  } else if (kind != QB_ITSELF) {
    qb_add(constant, -sign, QB_EXACTLY(qb_range(region, quantity)[kind]));
  }
  for (size_t k = 0; k < sum.count; k++) {
    int variable = sum.terms[k].first, i = place_of(lemma, variable);
    const qb_exact *coefficient = QB_EXACTLY(sign * sum.terms[k].coefficient);
    if (i > 0)
      append(lemma, i, coefficient, &lemma->coordinates[i].scale);
    qb_add_product(constant, 1, coefficient,
                   i > 0 ? &lemma->coordinates[i].origin
                         : QB_EXACTLY(qb_range(region, variable)[0]));
  }
}

static void build_form(qb_lemma *lemma, int factor, qb_form *form) {
  QB_LOCAL constant = {.small = factor == QB_UNIT};
  int quantity = factor / QB_FACTOR_KINDS, kind = factor % QB_FACTOR_KINDS;
  *form = (qb_form){.serial = lemma->serial, .start = lemma->entry_count};
  append(lemma, 0, &constant, &constant);
  if (kind == QB_COORDINATE && place_of(lemma, quantity) > 0)
    append(lemma, lemma->place[quantity], QB_DYADIC(1, 0), QB_DYADIC(1, 0));
  else if (kind != QB_COORDINATE && factor != QB_UNIT)
    expand(lemma, quantity, (qb_factor_kind)kind, &constant);
  qb_set(&lemma->entries[form->start].value, &constant);
  form->end = lemma->entry_count;
}

static inline qb_form *form_of(qb_lemma *lemma, int factor) {
  qb_form *form = &lemma->forms[factor + 1];
  if (form->serial != lemma->serial)
    build_form(lemma, factor, form);
  return form;
}

// ---- Products ----

// L -= value z[i] form
static void subtract_multiple(qb_lemma *lemma, const qb_exact *value, int i, const qb_form *form) {
  lemma->polynomial.curved |= i > 0 && form->end > form->start + 1;
  for (const qb_entry *e = lemma->entries + form->start; e < lemma->entries + form->end; e++)
    qb_add_product(qb_coefficient(&lemma->polynomial, i, e->coordinate), -1, value, &e->value);
}

// partner += value factor
static void add_to_partner(qb_lemma *lemma, const qb_exact *value, int factor) {
  const qb_form *form = form_of(lemma, factor);
  for (const qb_entry *e = lemma->entries + form->start; e < lemma->entries + form->end; e++) {
    qb_add_product(&lemma->partner[e->coordinate], 1, value, &e->value);
    if (!lemma->is_touched[e->coordinate])
      lemma->touched[lemma->touched_count++] = e->coordinate;
    lemma->is_touched[e->coordinate] = true;
  }
}

// L -= value partner factor
static void subtract_partner(qb_lemma *lemma, const qb_exact *value, int factor) {
  QB_LOCAL scaled = {0};
  const qb_form *form = form_of(lemma, factor);
  for (int k = 0; k < lemma->touched_count; k++) {
    int i = lemma->touched[k];
    lemma->is_touched[i] = false;
    if (lemma->partner[i].small == 0)
      continue;
    qb_set_product(&scaled, value, &lemma->partner[i]);
    subtract_multiple(lemma, &scaled, i, form);
    qb_set_zero(&lemma->partner[i]);
  }
  lemma->touched_count = 0;
}

void qb_lemma_subtract_sum(qb_lemma *lemma, const qb_exact *value, const qb_expression *sum,
                           double constant) {
  add_to_partner(lemma, QB_EXACTLY(constant), QB_UNIT);
  const qb_term *term = sum->terms, *end = term + sum->count;
  for (; term < end && term->second == QB_LINEAR; term++)
    add_to_partner(lemma, QB_EXACTLY(term->coefficient), qb_factor(term->first, QB_ITSELF));
  subtract_partner(lemma, value, QB_UNIT);
  while (term < end) {
    int first = term->first;
    bool vanishes = qb_is_fixed(lemma->region, first) && qb_range(lemma->region, first)[0] == 0;
    for (; term < end && term->first == first; term++)
      if (!vanishes)
        add_to_partner(lemma, QB_EXACTLY(term->coefficient), qb_factor(term->second, QB_ITSELF));
    subtract_partner(lemma, value, qb_factor(first, QB_ITSELF));
  }
}

// L += weight coefficient z[i] z[j] times their scales, where `scaled` is weight times that of i.
static inline void add_monomial(qb_lemma *lemma, int i, int j, const qb_exact *scaled,
                                double coefficient, qb_exact *work) {
  qb_set_product(work, scaled, QB_EXACTLY(coefficient));
  qb_add_product(qb_coefficient(&lemma->polynomial, i, j), 1, work, &lemma->coordinates[j].scale);
  lemma->polynomial.curved = true;
}

// Adds the variable's square in weight f, and its products with later variables.
static void add_curvature(qb_lemma *lemma, int variable) {
  const qb_column *column = &lemma->region->facts->columns[variable];
  if (qb_is_fixed(lemma->region, variable) || (column->square == 0 && !column->products))
    return;
  QB_LOCAL scaled = {0};
  QB_LOCAL work = {0};
  int i = place_of(lemma, variable);
  qb_set_product(&scaled, &lemma->weight, &lemma->coordinates[i].scale);
  if (column->square != 0)
    add_monomial(lemma, i, i, &scaled, column->square, &work);
  for (const qb_occurrence *other = column->products; other && other->index > variable;
       other = other->next)
    if (!qb_is_fixed(lemma->region, other->index))
      add_monomial(lemma, i, place_of(lemma, other->index), &scaled, other->coefficient, &work);
}

static void add_objective(qb_lemma *lemma) {
  const qb_gradient *f = &lemma->gradient;
  int n = lemma->region->facts->variables;
  QB_LOCAL slope = {0};
  qb_gradient_move(&lemma->gradient, lemma->region);
  qb_set_product(&lemma->polynomial.linear[0], &lemma->weight, &f->value);
  for (int j = 0; j < n; j++) {
    int i = qb_sign(&f->slopes[j]) != 0 ? place_of(lemma, j) : 0;
    if (i == 0)
      continue;
    qb_set_product(&slope, &f->slopes[j], &lemma->coordinates[i].scale);
    qb_set_product(&lemma->polynomial.linear[i], &lemma->weight, &slope);
  }
  for (int j = 0; j < n; j++)
    add_curvature(lemma, j);
}

void qb_lemma_start(qb_lemma *lemma, const qb_region *region, const qb_exact *weight) {
  qb_polynomial *polynomial = &lemma->polynomial;
  for (size_t k = 0; polynomial->curved && polynomial->square && k < qb_packed_size(lemma->order);
       k++)
    qb_set_zero(&polynomial->square[k]);
  if (polynomial->scattered) {
    qb_monomials_clear(polynomial->scattered);
    polynomial->square = NULL;
  }
  for (int i = 0; i < lemma->order; i++)
    qb_set_zero(&polynomial->linear[i]);
  for (int i = 1; i < lemma->order; i++)
    lemma->place[lemma->coordinates[i].variable] = 0;
  polynomial->curved = false;
  lemma->region = region;
  lemma->order = 1;
  lemma->serial++;
  lemma->entry_count = lemma->waiting_count = 0;
  qb_set(&lemma->weight, weight);
  if (qb_sign(weight) != 0)
    add_objective(lemma);
}

void qb_lemma_subtract(qb_lemma *lemma, const qb_exact *value, int first, int second) {
  // Rows come after variables, so the greater factor is a row's if any is.
  int greater = first > second ? first : second, lesser = first > second ? second : first;
  qb_form *outer = form_of(lemma, greater);
  if (lesser != QB_UNIT && greater / QB_FACTOR_KINDS >= lemma->region->facts->variables) {
    lemma->waiting = qb_with_room(lemma->waiting, lemma->waiting_count, &lemma->waiting_capacity,
                                  sizeof(qb_waiting));
    qb_waiting *product = &lemma->waiting[lemma->waiting_count++];
    qb_set(&product->value, value);
    product->row_factor = greater;
    product->other = lesser;
    product->earlier = outer->waiting;
    outer->waiting = lemma->waiting_count;
    return;
  }
  QB_LOCAL scaled = {0};
  const qb_form *inner = form_of(lemma, lesser);
  for (size_t k = inner->start; k < inner->end; k++) {
    qb_set_product(&scaled, value, &lemma->entries[k].value);
    subtract_multiple(lemma, &scaled, lemma->entries[k].coordinate, outer);
  }
}

// Each factor is scale (1 -+ z), so the sum is twice the scales times 1 +- zz' +- zz'' +- z'z''.
void qb_lemma_subtract_triangle(qb_lemma *lemma, const qb_exact *value, const int sides[3]) {
  QB_LOCAL size = {0};
  QB_LOCAL next = {0};
  int places[3];
  qb_set_product(&size, value, QB_DYADIC(1, 1));
  for (int k = 0; k < 3; k++) {
    places[k] = place_of(lemma, sides[k] / 2);
    if (places[k] == 0)
      return;
    qb_set_product(&next, &size, &lemma->coordinates[places[k]].scale);
    qb_set(&size, &next);
  }
  lemma->polynomial.curved = true;
  qb_add(&lemma->polynomial.linear[0], -1, &size);
  for (int k = 0; k < 3; k++)
    qb_add(qb_coefficient(&lemma->polynomial, places[k], places[(k + 1) % 3]),
           -qb_outward(sides[k]) * qb_outward(sides[(k + 1) % 3]), &size);
}

void qb_lemma_subtract_hypermetric(qb_lemma *lemma, const qb_exact *value, int k, const int *sides,
                                   int count) {
  int places[QB_MEMBERS];
  lemma->polynomial.curved = true;
  qb_add_product(&lemma->polynomial.linear[0], -1, value, QB_DYADIC(k * k + count - 1, -1));
  for (int i = 0; i < count; i++) {
    places[i] = place_of(lemma, sides[i] / 2);
    if (places[i] == 0)
      continue;
    qb_add_product(&lemma->polynomial.linear[places[i]], qb_outward(sides[i]), value,
                   QB_DYADIC(k, 0));
    for (int j = 0; j < i; j++)
      if (places[j] != 0)
        qb_add(qb_coefficient(&lemma->polynomial, places[i], places[j]),
               -qb_outward(sides[i]) * qb_outward(sides[j]), value);
  }
}

// Turns scattered terms into a matrix, unless they have all cancelled or the matrix is too large.
static void pack(qb_lemma *lemma) {
  qb_polynomial *polynomial = &lemma->polynomial;
  const qb_monomials *monomials = polynomial->scattered;
  polynomial->curved = false;
  for (size_t k = 0; k < monomials->count; k++)
    polynomial->curved |= qb_sign(&monomials->list[k].value) != 0;
  if (!polynomial->curved || lemma->order > QB_MOST_DENSE + 1)
    return;
  if (lemma->order > lemma->packed_order) {
    lemma->packed_order = 1 + qb_room_for(lemma->order);
    lemma->packed = QB_NEW(qb_exact, qb_packed_size(lemma->packed_order));
  }
  polynomial->square = lemma->packed;
  for (size_t k = 0; k < monomials->count; k++) {
    const qb_monomial *monomial = &monomials->list[k];
    qb_set(qb_coefficient(polynomial, monomial->high, monomial->low), &monomial->value);
  }
}

// Makes `partner` the sum of all that waits for the next factor of a row. Returns that factor, or
// QB_UNIT if there is none.
static int gather_partner(qb_lemma *lemma, size_t *next) {
  while (*next < lemma->waiting_count) {
    int factor = lemma->waiting[(*next)++].row_factor;
    if (form_of(lemma, factor)->waiting != *next)
      continue;
    for (size_t at = *next; at > 0; at = lemma->waiting[at - 1].earlier)
      add_to_partner(lemma, &lemma->waiting[at - 1].value, lemma->waiting[at - 1].other);
    return factor;
  }
  return QB_UNIT;
}

void qb_lemma_place_all(qb_lemma *lemma) {
  for (size_t k = 0; k < lemma->waiting_count; k++)
    (void)form_of(lemma, lemma->waiting[k].other);
}

static double rounded(const qb_exact *x) {
  return qb_sign(x) == 0 ? 0 : qb_round_down(x, QB_DYADIC(1, 0));
}

bool qb_lemma_take_product(qb_lemma *lemma, size_t *next, double *u, double *v) {
  int factor = gather_partner(lemma, next);
  if (factor == QB_UNIT)
    return false;
  const qb_form *form = form_of(lemma, factor);
  for (size_t k = form->start + 1; k < form->end; k++)
    v[lemma->entries[k].coordinate] = rounded(&lemma->entries[k].value);
  for (int i = 1; i < lemma->order; i++) {
    u[i] = rounded(&lemma->partner[i]);
    qb_add_product(&lemma->polynomial.linear[i], -1, &lemma->partner[i],
                   &lemma->entries[form->start].value);
    qb_set_zero(&lemma->partner[i]);
  }
  subtract_partner(lemma, QB_DYADIC(1, 0), factor);
  return true;
}

void qb_lemma_finish(qb_lemma *lemma) {
  size_t next = 0;
  for (int factor = gather_partner(lemma, &next); factor != QB_UNIT;
       factor = gather_partner(lemma, &next))
    subtract_partner(lemma, QB_DYADIC(1, 0), factor);
  if (lemma->polynomial.scattered)
    pack(lemma);
}
