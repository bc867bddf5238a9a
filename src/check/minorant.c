#include "check/minorant.h"

#include "base/numeric.h"
#include "check/eliminate.h"

// Up to this order, exact elimination takes about a millisecond.
enum { SMALL_ORDER = 32 };
// A factor in doubles is coarse if the entries exceed the level by this many bits.
enum { COARSE_BITS = 30 };

static void minorant_init(qb_minorant *minorant, int variables) {
  minorant->linear = QB_NEW(qb_exact, variables + 1);
  minorant->diagonal = QB_NEW(qb_exact, variables + 1);
}

void qb_minorant_work_init(qb_minorant_work *bounder, const qb_lemma *lemma, int variables) {
  *bounder = (qb_minorant_work){.lemma = lemma};
  minorant_init(&bounder->plain, variables);
  minorant_init(&bounder->squared, variables);
  minorant_init(&bounder->tangent, variables);
}

static void make_room(qb_minorant_work *bounder) {
  if (bounder->room > 0 && bounder->lemma->order <= bounder->room + 1)
    return;
  bounder->room = qb_room_for(bounder->lemma->order);
  bounder->changed = qb_polynomial_new(bounder->room);
  bounder->moved = QB_NEW(qb_coordinate, bounder->room + 1);
  qb_hint_init(&bounder->hint, bounder->room);
}

// ---- The least value of a minorant ----

// Adds sign times a lower bound on slope z + curve z^2 over the span, if it finds one.
static bool add_floor(qb_exact *sum, int sign, qb_span span, const qb_exact *slope,
                      const qb_exact *curve) {
  if (span < QB_NONNEGATIVE) {
    qb_add(sum, qb_sign(slope) > 0 ? -sign : sign, slope);
    if (span == QB_TWO_VALUED || qb_sign(curve) < 0)
      qb_add(sum, sign, curve);
    return true;
  }
  if (qb_sign(slope) == 0 || (span == QB_NONNEGATIVE && qb_sign(slope) > 0))
    return qb_sign(curve) >= 0;
  if (qb_sign(curve) <= 0)
    return false;
  // A power of two above slope^2 / (4 curve)
  qb_add(sum, -sign, QB_DYADIC(1, 2 * qb_magnitude(slope) - qb_magnitude(curve) - 1));
  return true;
}

static void find_least(qb_minorant *minorant, const qb_lemma *lemma) {
  qb_set(&minorant->least, &minorant->linear[0]);
  minorant->unbounded = 0;
  for (int i = 1; i < lemma->order; i++)
    minorant->unbounded += !add_floor(&minorant->least, 1, lemma->coordinates[i].span,
                                      &minorant->linear[i], &minorant->diagonal[i]);
}

// What weight f >= least, or > least if `strict`, says about f.
static double conclude(const qb_exact *weight, const qb_exact *least, bool strict) {
  if (qb_sign(weight) > 0)
    return qb_round_down(least, weight);
  return qb_sign(least) > 0 || (strict && qb_sign(least) == 0) ? INFINITY : -INFINITY;
}

static double bound_whole(const qb_minorant *minorant) {
  return minorant->unbounded > 0 ? -INFINITY : conclude(&minorant->weight, &minorant->least, false);
}

// Coordinate i's linear term is taken at the worse end of the range, where z = (end - origin) /
// scale. Both sides are multiplied by |scale|, so that they stay dyadic.
static double bound_part(const qb_minorant *minorant, const qb_lemma *lemma, int i,
                         const double range[2], double value) {
  const qb_coordinate *z = &lemma->coordinates[i];
  const qb_exact *slope = &minorant->linear[i], *curve = &minorant->diagonal[i];
  int direction = qb_sign(&z->scale);
  double end = range[direction * qb_sign(slope) < 0];
  QB_LOCAL rest = {0};
  qb_set(&rest, &minorant->least);
  int unbounded = minorant->unbounded - !add_floor(&rest, -1, z->span, slope, curve);
  if (unbounded > 0 || isinf(end) || !add_floor(&rest, 1, z->span, QB_DYADIC(0, 0), curve))
    return bound_whole(minorant);
  QB_LOCAL least = {0};
  QB_LOCAL weight = {0};
  qb_add_product(&least, direction, &rest, &z->scale);
  qb_add_product(&least, direction, slope, QB_EXACTLY(end));
  qb_add_product(&least, -direction, slope, &z->origin);
  qb_add_product(&weight, direction, &minorant->weight, &z->scale);
  return conclude(&weight, &least, end == value && qb_sign(slope) != 0);
}

// ---- From a polynomial to a minorant ----

// sum += sign 2^power a'b
static inline void add_inner(qb_exact *sum, int sign, int power, const qb_vector *a,
                             const qb_vector *b) {
  qb_wide total = 0;
  int end = a->length < b->length ? a->length : b->length;
#pragma GCC unroll 4
  for (int k = a->start > b->start ? a->start : b->start; k < end; k++)
    total += (qb_wide)a->integers[k] * b->integers[k];
  qb_add(sum, sign, QB_DYADIC(total, a->exponent + b->exponent + power));
}

// Bounds entry z[i] z[j] by terms in one coordinate. `balance` may be any number.
static void separate(qb_minorant *minorant, const qb_lemma *lemma, int i, int j,
                     const qb_exact *entry, int64_t balance) {
  qb_span first = lemma->coordinates[i].span, second = lemma->coordinates[j].span;
  int negative = qb_sign(entry) > 0 ? -1 : 1; // times entry
  if (first == QB_NONNEGATIVE && second == QB_NONNEGATIVE && qb_sign(entry) > 0)
    return;
  if (first == QB_NONNEGATIVE && second < QB_NONNEGATIVE) {
    qb_add(&minorant->linear[i], negative, entry);
  } else if (second == QB_NONNEGATIVE && first < QB_NONNEGATIVE) {
    qb_add(&minorant->linear[j], negative, entry);
  } else { // |z z'| <= (s z^2 + z'^2 / s) / 2 for any s > 0
    int64_t power = first < QB_NONNEGATIVE && second < QB_NONNEGATIVE ? 0 : balance;
    qb_add_product(&minorant->diagonal[i], negative, entry, QB_DYADIC(1, power - 1));
    qb_add_product(&minorant->diagonal[j], negative, entry, QB_DYADIC(1, -power - 1));
  }
}

static inline void take_term(qb_minorant *minorant, const qb_lemma *lemma, int i, int j,
                             const qb_exact *entry, int64_t balance) {
  if (entry->small == 0)
    return;
  if (i == j)
    qb_add(&minorant->diagonal[i], 1, entry);
  else if (lemma->coordinates[i].span == QB_TWO_VALUED &&
           lemma->coordinates[j].span == QB_TWO_VALUED)
    qb_add(&minorant->linear[0], qb_sign(entry) > 0 ? -1 : 1, entry);
  else
    separate(minorant, lemma, i, j, entry, balance);
}

// Finds a minorant of the polynomial less the squares of `rows`, which may be NULL.
static void find_minorant(qb_minorant *minorant, const qb_lemma *lemma, const qb_vector *rows) {
  const qb_polynomial *polynomial = &lemma->polynomial;
  QB_LOCAL entry = {0};
  for (int i = 0; i < lemma->order; i++) {
    qb_set(&minorant->linear[i], &polynomial->linear[i]);
    qb_set_zero(&minorant->diagonal[i]);
    if (rows)
      add_inner(&minorant->linear[i], -1, i > 0, &rows[i], &rows[0]);
    for (int j = 1; polynomial->curved && polynomial->square && j <= i; j++) {
      qb_set(&entry, qb_coefficient(polynomial, i, j));
      if (rows)
        add_inner(&entry, -1, i > j, &rows[i], &rows[j]);
      take_term(minorant, lemma, i, j, &entry, rows ? rows[i].exponent - rows[j].exponent : 0);
    }
  }
  for (size_t k = 0; !polynomial->square && k < polynomial->scattered->count; k++) {
    const qb_monomial *monomial = &polynomial->scattered->list[k];
    take_term(minorant, lemma, monomial->high, monomial->low, &monomial->value, 0);
  }
  find_least(minorant, lemma);
}

// The prepared polynomial is at most `multiple` times the lemma's.
static void take_squares(qb_minorant_work *bounder, const qb_exact *multiple) {
  qb_set_product(&bounder->goal, &bounder->level, multiple);
  qb_set_product(&bounder->squared.weight, &bounder->lemma->weight, multiple);
  bounder->has_squares = qb_hint_squares(&bounder->hint, &bounder->prepared, &bounder->goal);
  find_minorant(&bounder->squared, &bounder->prepared,
                bounder->has_squares ? bounder->hint.rows : NULL);
}

// What elimination leaves may be linear but for rounding. Squares then lose far more than none.
static void drop_harmful_squares(qb_minorant_work *bounder) {
  double squared = bound_whole(&bounder->squared);
  find_minorant(&bounder->squared, &bounder->prepared, NULL);
  bounder->has_squares = bound_whole(&bounder->squared) <= squared;
  if (bounder->has_squares)
    find_minorant(&bounder->squared, &bounder->prepared, bounder->hint.rows);
}

static qb_span first_span(qb_preparation preparation) {
  return preparation == QB_ALL_RECENTRED || preparation == QB_ALL_ELIMINATED ? QB_BOXED
                                                                             : QB_NONNEGATIVE;
}

// Prepares the polynomial, without eliminating the coordinate `kept`, and takes squares out of it.
static void decompose(qb_minorant_work *bounder, qb_preparation preparation, int kept) {
  const qb_lemma *lemma = bounder->lemma;
  QB_LOCAL multiple = {.small = 1};
  bounder->preparation = preparation;
  bounder->prepared = *lemma;
  if (preparation >= QB_UNBOUNDED_ELIMINATED) {
    qb_eliminate(lemma, first_span(preparation), kept, &bounder->changed, &multiple);
    bounder->prepared.polynomial = bounder->changed;
  }
  take_squares(bounder, &multiple);
  if (preparation >= QB_UNBOUNDED_ELIMINATED && bounder->has_squares)
    drop_harmful_squares(bounder);
  if (preparation > QB_AS_IT_IS && preparation < QB_UNBOUNDED_ELIMINATED && bounder->has_squares) {
    qb_recentre(lemma, first_span(preparation), qb_hint_centre(&bounder->hint, lemma->order),
                &bounder->changed, bounder->moved);
    bounder->prepared.polynomial = bounder->changed;
    bounder->prepared.coordinates = bounder->moved;
    take_squares(bounder, &multiple);
  }
}

static bool reaches(const qb_minorant *minorant, const qb_exact *level) {
  return minorant->unbounded == 0 && qb_compare(&minorant->least, level) >= 0;
}

// On ranges this wide, a factor may reach a loose level by luck and still be too coarse for the
// parts.
static bool is_coarse(const qb_minorant_work *bounder) {
  return bounder->preparation == QB_AS_IT_IS && qb_sign(&bounder->level) != 0 &&
         2 * bounder->hint.power > qb_magnitude(&bounder->level) + COARSE_BITS;
}

// Whether the goal is missed by no more than a factor in doubles may lose.
static bool misses_by_rounding(const qb_minorant_work *bounder) {
  QB_LOCAL miss = {0};
  qb_set(&miss, &bounder->goal);
  qb_add(&miss, -1, &bounder->squared.least);
  return bounder->has_squares && bounder->squared.unbounded == 0 && qb_sign(&miss) > 0 &&
         qb_magnitude(&miss) + COARSE_BITS < 2 * bounder->hint.power;
}

// Tries each preparation until the level is reached, and else keeps the best. Few squares will do
// for the whole box, but not for its parts.
static void find_squares(qb_minorant_work *bounder, bool for_parts) {
  const qb_lemma *lemma = bounder->lemma;
  bool boxed = true;
  for (int i = 1; i < lemma->order; i++)
    boxed &= lemma->coordinates[i].span < QB_NONNEGATIVE;
  bool useful[QB_PREPARATIONS] = {true, !boxed, true, !boxed, lemma->order <= SMALL_ORDER};
  qb_preparation best = QB_AS_IT_IS;
  double highest = -INFINITY;
  for (qb_preparation tried = QB_AS_IT_IS; tried < QB_PREPARATIONS; tried++) {
    if (!useful[tried])
      continue;
    bounder->hint.low_rank = boxed && !for_parts && tried == QB_AS_IT_IS;
    decompose(bounder, tried, 0);
    if (bounder->hint.low_rank) {
      if (reaches(&bounder->squared, &bounder->goal) && !is_coarse(bounder))
        return;
      bounder->hint.low_rank = false;
      decompose(bounder, tried, 0);
    }
    // Without squares, the level may be reached and yet no part be bounded any better.
    if ((bounder->has_squares || tried >= QB_UNBOUNDED_ELIMINATED) && !is_coarse(bounder) &&
        (reaches(&bounder->squared, &bounder->goal) ||
         (boxed && reaches(&bounder->plain, &bounder->level))))
      return;
    useful[QB_ALL_ELIMINATED] |= misses_by_rounding(bounder);
    if (bound_whole(&bounder->squared) > highest) {
      highest = bound_whole(&bounder->squared);
      best = tried;
    }
  }
  if (best != bounder->preparation)
    decompose(bounder, best, 0);
}

void qb_minorant_work_start(qb_minorant_work *bounder, double level) {
  const qb_lemma *lemma = bounder->lemma;
  qb_set(&bounder->plain.weight, &lemma->weight);
  find_minorant(&bounder->plain, lemma, NULL);
  bounder->seeks_squares = lemma->polynomial.curved && lemma->polynomial.square && !isnan(level);
  if (!bounder->seeks_squares)
    return;
  qb_set_product(&bounder->level, QB_EXACTLY(qb_clamp(level, -DBL_MAX, DBL_MAX)),
                 qb_sign(&lemma->weight) > 0 ? &lemma->weight : QB_DYADIC(1, 0));
  make_room(bounder);
  find_squares(bounder, false);
}

void qb_minorant_work_take_affine(qb_minorant_work *bounder) {
  qb_set(&bounder->plain.weight, &bounder->lemma->weight);
  for (int i = 0; i < bounder->lemma->order; i++)
    qb_set_zero(&bounder->plain.diagonal[i]);
  find_least(&bounder->plain, bounder->lemma);
  bounder->seeks_squares = false;
}

double qb_bound_whole(const qb_minorant_work *bounder) {
  return qb_max(bound_whole(&bounder->plain),
                bounder->seeks_squares ? bound_whole(&bounder->squared) : -INFINITY);
}

bool qb_is_nonnegative(const qb_minorant_work *bounder) {
  return reaches(&bounder->plain, QB_DYADIC(0, 0));
}

// The squares |v|^2 are at least 2 w'v - w'w for any w, which is affine in z.
static bool find_tangent(qb_minorant_work *bounder, int i, const double range[2]) {
  const qb_lemma *lemma = &bounder->prepared;
  const qb_vector *w = &bounder->hint.tangent;
  qb_minorant *tangent = &bounder->tangent;
  double origin = qb_approximate(&lemma->coordinates[i].origin, 0);
  double scale = qb_approximate(&lemma->coordinates[i].scale, 0);
  if (!bounder->has_squares ||
      !qb_hint_tangent(&bounder->hint, i, (range[scale < 0] - origin) / scale,
                       (range[scale >= 0] - origin) / scale))
    return false;
  qb_set(&tangent->weight, &bounder->squared.weight);
  for (int j = 0; j < lemma->order; j++) {
    qb_set(&tangent->diagonal[j], &bounder->squared.diagonal[j]);
    qb_set(&tangent->linear[j], &bounder->squared.linear[j]);
    add_inner(&tangent->linear[j], 1, 1, w, &bounder->hint.rows[j]);
  }
  add_inner(&tangent->linear[0], -1, 0, w, w);
  find_least(tangent, lemma);
  return true;
}

double qb_bound_part(qb_minorant_work *bounder, int variable, const double range[2], double value) {
  const qb_lemma *lemma = bounder->lemma;
  int i = lemma->place[variable];
  if (i == 0)
    return qb_bound_whole(bounder);
  double bound = bound_part(&bounder->plain, lemma, i, range, value);
  if (!bounder->seeks_squares)
    return bound;
  if (bounder->hint.low_rank)
    find_squares(bounder, true);
  if (bounder->preparation >= QB_UNBOUNDED_ELIMINATED &&
      lemma->coordinates[i].span >= first_span(bounder->preparation))
    decompose(bounder, bounder->preparation, i);
  bound = qb_max(bound, bound_part(&bounder->squared, &bounder->prepared, i, range, value));
  if (find_tangent(bounder, i, range))
    bound = qb_max(bound, bound_part(&bounder->tangent, &bounder->prepared, i, range, value));
  return bound;
}
