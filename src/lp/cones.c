// The columns of cones and their ranges. Their cuts are in cone_cuts.c.
#include "lp/cones.h"

// With more products than this for each square, a row's own columns cost more than they can gain.
enum { PRODUCTS_PER_SQUARE = 4 };
// A quotient's range is wider than the checker's cap by this factor, which outweighs all rounding.
static const double CAP_ROOM = 1 + 1e-12;

// Products of discrete variables have cuts that the cone does not imply. They are kept if they are
// few. So are those of a convex side that is mostly in integers, which the SDP bounds better.
static bool needs_products(const qb_switches *switches, const qb_cone *cone, qb_expression sum) {
  size_t products = sum.count - sum.linear_count, integers = 0;
  bool is_switched = false;
  for (size_t k = 2 * sum.linear_count; k < 2 * sum.count; k++) {
    int j = k % 2 ? sum.terms[k / 2].second : sum.terms[k / 2].first;
    integers += switches->problem->integer[j];
    is_switched |= cone->is_convex && switches->binary[j] != QB_NO_SWITCH;
  }
  bool are_few = products <= PRODUCTS_PER_SQUARE * (size_t)cone->square_count;
  return !cone->is_tight || (are_few && (integers > 0 || is_switched)) ||
         (cone->is_convex && integers > products);
}

qb_lifted_cones qb_lifted_cones_make(const qb_switches *switches, qb_arena *arena) {
  const qb_problem *problem = switches->problem;
  qb_lifted_cones cones = {.found = qb_cones_find(problem, arena)};
  cones.list = QB_TAKE(arena, qb_lifted_cone, cones.found.count);
  cones.replacement = QB_TAKE(arena, int, problem->quadric_count + 1);
  for (int k = 0; k <= problem->quadric_count && !arena->failed; k++)
    cones.replacement[k] = -1;
  for (int c = 0, k = 0; c < cones.found.count && !arena->failed; c++) {
    const qb_cone *cone = &cones.found.list[c];
    while (k < problem->quadric_count &&
           problem->quadrics[k].row != qb_quantity_of(cone->side) - problem->variables)
      k++;
    const qb_quadric *quadric = k < problem->quadric_count ? &problem->quadrics[k] : NULL;
    bool replaces =
        (!quadric || isinf(quadric->lower) || isinf(quadric->upper)) &&
        !needs_products(switches, cone, quadric ? quadric->sum : problem->model->objective);
    qb_form_column *forms = QB_TAKE(arena, qb_form_column, QB_FIRST_SQUARE + cone->square_count);
    cones.list[c] = (qb_lifted_cone){cone, forms, .replaces = replaces};
    cones.replacement[k] = replaces ? c : -1;
    cones.row_count += !replaces;
  }
  return cones;
}

void qb_lifted_cones_place(qb_lifted_cones *cones, int first) {
  int next = first;
  for (qb_lifted_cone *c = cones->list; c < cones->list + cones->found.count; c++) {
    c->first_quotient = next;
    next += c->cone->square_count;
    for (int k = 0; k < QB_FIRST_SQUARE + c->cone->square_count; k++) {
      qb_affine_form form = c->cone->forms[k];
      if (k == QB_CONE_U || form.count == 0) {
        c->forms[k] = (qb_form_column){-1, 0};
      } else if (form.count == 1 && qb_is_power_of_two(form.values[0]) &&
                 (k == QB_CONE_T || form.variables[0] != c->forms[QB_CONE_T].column)) {
        c->forms[k] = (qb_form_column){form.variables[0], form.values[0]};
      } else {
        c->forms[k] = (qb_form_column){next++, 1};
        cones->row_count++;
      }
    }
  }
  cones->column_count = next - first;
}

double qb_raised_constant(const qb_cone *cone, int which) {
  return qb_sum_up(cone->forms[which].constant, qb_product_up(QB_CONE_MARGINS, cone->margin));
}

// Of the form's variables, plus the constant.
static qb_interval range_of(qb_affine_form form, double constant, const qb_domain *domain) {
  qb_long_sum least = {.high = constant}, greatest = least;
  for (int k = 0; k < form.count; k++) {
    int side = qb_lower_side(form.variables[k]) + (form.values[k] < 0);
    qb_long_add_product(&least, form.values[k], *qb_domain_end(domain, side));
    qb_long_add_product(&greatest, form.values[k], *qb_domain_end(domain, qb_opposite(side)));
  }
  return (qb_interval){qb_long_interval(least).lower, qb_long_interval(greatest).upper};
}

static void fit_quotients(const qb_lifted_cone *lifted, qb_domain *domain) {
  const qb_cone *cone = lifted->cone;
  double budget =
      cone->side == QB_ONE
          ? INFINITY
          : range_of(cone->forms[QB_CONE_U], qb_raised_constant(cone, QB_CONE_U), domain).upper;
  for (int k = 0; k < cone->square_count; k++) {
    double cap = qb_max(budget, 0) / cone->weights[k];
    if (cone->is_convex) {
      qb_affine_form form = cone->forms[QB_FIRST_SQUARE + k];
      qb_interval range = range_of(form, form.constant, domain);
      cap = qb_min(cap, qb_max(range.lower * range.lower, range.upper * range.upper));
    }
    domain->lower[lifted->first_quotient + k] = 0;
    domain->upper[lifted->first_quotient + k] = CAP_ROOM * cap + QB_TINY;
  }
}

void qb_lifted_cones_fit(const qb_lifted_cones *cones, int variables, qb_domain *domain) {
  for (const qb_lifted_cone *c = cones->list; c < cones->list + cones->found.count; c++) {
    fit_quotients(c, domain);
    for (int k = 0; k < QB_FIRST_SQUARE + c->cone->square_count; k++) {
      int column = c->forms[k].column;
      if (column < variables)
        continue;
      qb_interval range = range_of(c->cone->forms[k], 0, domain);
      domain->lower[column] = range.lower;
      domain->upper[column] = range.upper;
    }
  }
}
