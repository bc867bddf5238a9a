#include "search/branch.h"

#include "base/numeric.h"
#include "problem/count.h"

// Spatial branching gains far less than fixing a discrete variable, so a continuous variable's
// score is scaled by this.
static const double CONTINUOUS_SHARE = 0.1;
// The branching point is the relaxation's value, kept this share of the range away from its ends.
static const double END_CLEARANCE = 0.2;
// An LP's value tends to lie near an end, so it is first moved this share of the way to the middle.
static const double MIDDLE_PULL = 0.25;
// A range narrower than this share of its bounds' magnitude holds too few doubles to branch on.
static const double NARROWEST = 1e-13;
// On an infinite range, branch at 0 first, and then at GROWTH times its finite bound, up to a
// limit.
static const double GROWTH = 4, FARTHEST_BRANCH = 1e9;

// The tolerance for integrality and for complementarity in the relaxation's solution.
static const double SETTLED = 1e-6;

static bool is_discrete(const qb_problem *problem, int j) {
  return problem->integer[j] || problem->at_ends[j];
}

static bool can_branch(const qb_problem *problem, const qb_domain *domain, int j) {
  double lower = domain->lower[j], upper = domain->upper[j], width = upper - lower;
  if (problem->at_ends[j])
    return width > 0;
  if (problem->integer[j])
    return width > 0 && fabs(qb_clamp(0, lower, upper)) < 1 / DBL_EPSILON;
  return isfinite(width) && width > qb_max(QB_TINY, NARROWEST * (fabs(lower) + fabs(upper)));
}

// With quadratic rows, a variable with an infinite range may be branched on too.
static bool can_shorten(const qb_problem *problem, const qb_domain *domain, int j) {
  return problem->quadric_count > 0 && isinf(domain->upper[j] - domain->lower[j]) &&
         fabs(qb_clamp(0, domain->lower[j], domain->upper[j])) < FARTHEST_BRANCH;
}

static double fractionality(double value) {
  return fabs(value - round(value));
}

static double branching_point(const qb_problem *problem, const qb_domain *domain, int j,
                              double value) {
  double lower = domain->lower[j], upper = domain->upper[j];
  if (problem->at_ends[j])
    return lower;
  if (can_shorten(problem, domain, j))
    value = lower >= 0 ? GROWTH * lower + 1 : upper <= 0 ? GROWTH * upper - 1 : 0;
  double clearance = isinf(upper - lower) ? 0 : END_CLEARANCE * (upper - lower);
  if (!problem->integer[j] || fractionality(value) <= SETTLED)
    value = qb_clamp(value, lower + clearance, upper - clearance);
  if (problem->integer[j])
    return qb_clamp(floor(value), lower, upper - 1);
  return fabs(value) < QB_TINY && lower < 0 && upper > 0 ? 0 : value;
}

bool qb_can_branch(const qb_problem *problem, const qb_domain *domain, int j) {
  return can_branch(problem, domain, j) || can_shorten(problem, domain, j);
}

bool qb_is_fractional(const qb_problem *problem, const qb_domain *domain, const double *point,
                      int j) {
  return problem->integer[j] && fractionality(point[j]) > SETTLED && domain->lower[j] < point[j] &&
         point[j] < domain->upper[j];
}

qb_branch qb_branch_at(const qb_problem *problem, const qb_domain *domain, int j, double value) {
  double middle = (domain->lower[j] + domain->upper[j]) / 2;
  if (isfinite(middle) && (!problem->integer[j] || fractionality(value) <= SETTLED)) {
    value += MIDDLE_PULL * (middle - value);
    if (problem->integer[j])
      value = rint(value);
  }
  return (qb_branch){j, -1, branching_point(problem, domain, j, value)};
}

static bool is_zero(const qb_domain *domain, int j) {
  return domain->lower[j] == 0 && domain->upper[j] == 0;
}

// The two members that are largest at the point, among those that are not fixed at 0; or -1.
static qb_pair largest_members(const qb_sos1 *set, const qb_domain *domain, const double *point) {
  qb_pair pair = {-1, -1};
  for (int k = 0; k < set->count; k++) {
    int j = set->variables[k];
    if (is_zero(domain, j))
      continue;
    if (pair.first < 0 || (point && fabs(point[j]) > fabs(point[pair.first])))
      pair = (qb_pair){j, pair.first};
    else if (pair.second < 0 || (point && fabs(point[j]) > fabs(point[pair.second])))
      pair.second = j;
  }
  return pair;
}

// The open pair whose smaller member is largest at the point, if that is above `least`.
static bool choose_pair(const qb_problem *problem, const qb_domain *domain, const double *point,
                        double least, qb_branch *branch) {
  bool found = false;
  for (int k = 0; k < problem->pair_count + problem->long_set_count; k++) {
    qb_pair pair =
        k < problem->pair_count
            ? problem->pairs[k]
            : largest_members(&problem->long_sets[k - problem->pair_count], domain, point);
    int first = pair.first, second = pair.second;
    if (second < 0)
      continue;
    double violation = point ? qb_min(fabs(point[first]), fabs(point[second])) : 0;
    if (violation > least && !is_zero(domain, first) && !is_zero(domain, second)) {
      least = violation;
      *branch = (qb_branch){first, second, 0};
      found = true;
    }
  }
  return found;
}

// The variable with the highest branching score. A fractional integer scores at least its
// fractionality times the mean score, which is the only guide when the objective is linear or
// convex.
static int highest_score(const qb_problem *problem, const qb_domain *domain, qb_advice advice) {
  double total = 0, most = 0;
  for (int j = 0; j < problem->variables; j++)
    total += advice.score[j];
  double mean = qb_max(total / problem->variables, DBL_MIN / DBL_EPSILON);
  int chosen = -1;
  for (int j = 0; j < problem->variables; j++) {
    double score = advice.score[j] * (is_discrete(problem, j) ? 1 : CONTINUOUS_SHARE);
    if (problem->integer[j] && fractionality(advice.point[j]) > SETTLED)
      score = qb_max(score, mean * fractionality(advice.point[j]));
    if (score > most && qb_can_branch(problem, domain, j)) {
      most = score;
      chosen = j;
    }
  }
  return chosen;
}

// Without advice: any discrete variable, or else the one whose range can change f the most.
static int widest(const qb_problem *problem, const qb_domain *domain) {
  int n = problem->variables, chosen = -1;
  double most = -1;
  for (int j = 0; j < n; j++) {
    if (!can_branch(problem, domain, j))
      continue;
    if (is_discrete(problem, j))
      return j;
    double slope = fabs(problem->linear[j]);
    qb_slice row = qb_symmetric_row(&problem->quadratic, j);
    for (int k = 0; k < row.count; k++)
      if (row.value[k] != 0)
        slope += fabs(row.value[k]) *
                 (fabs(domain->lower[row.index[k]]) + fabs(domain->upper[row.index[k]]));
    double change = slope * (domain->upper[j] - domain->lower[j]);
    if (change > most) {
      most = change;
      chosen = j;
    }
  }
  return chosen;
}

// A knapsack's count is branched on before any variable, as that improves the bound the most.
static qb_branch branch_on_count(const qb_problem *problem, const qb_domain *domain,
                                 const double *point) {
  int count = qb_count_quantity(problem);
  double mean = qb_problem_activity(problem, problem->rows - 1, point);
  return (qb_branch){count, -1,
                     qb_clamp(floor(mean), domain->lower[count], domain->upper[count] - 1)};
}

bool qb_choose_structure(const qb_problem *problem, const qb_domain *domain, const double *point,
                         qb_branch *branch) {
  if (point && qb_count_is_open(problem, domain)) {
    *branch = branch_on_count(problem, domain, point);
    return true;
  }
  return point && choose_pair(problem, domain, point, SETTLED, branch);
}

bool qb_choose_branch(const qb_problem *problem, const qb_domain *domain, qb_advice advice,
                      qb_branch *branch) {
  int j = advice.point ? highest_score(problem, domain, advice) : -1;
  if (j < 0 && choose_pair(problem, domain, advice.point, -1, branch))
    return true;
  if (j < 0)
    j = widest(problem, domain);
  if (j < 0)
    return false;
  double middle = (domain->lower[j] + domain->upper[j]) / 2;
  double value = advice.point       ? advice.point[j]
                 : isfinite(middle) ? middle
                                    : qb_clamp(0, domain->lower[j], domain->upper[j]);
  *branch = (qb_branch){j, -1, branching_point(problem, domain, j, value)};
  return true;
}
