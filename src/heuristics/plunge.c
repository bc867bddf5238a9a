#include "heuristics/plunge.h"

#include "base/numeric.h"
#include "heuristics/local.h"

// A rough solve leaves an integer about this far from the bound that it belongs on.
static const double NEARLY_WHOLE = 1e-3;
// The choices between two solves may move the point by a share of its distance from whole
// numbers. Each plunge draws one of these; the last rounds the first solution at once.
static const double STRIDE_SHARES[] = {0.25, 0.6, 1e3};
enum { STRIDES = sizeof STRIDE_SHARES / sizeof *STRIDE_SHARES };
// After this work, about a fifth of a second, it rounds what is left at once.
static const double MOST_WORK = 1e9;
enum { MOST_SOLVES = 60, MOST_FAILURES = 8 };

// What follows a failed round of choices.
typedef enum tactic { MANY, ONE, OPPOSITE, NONE } tactic;

qb_plunge qb_plunge_take(const qb_problem *problem, qb_arena *arena) {
  qb_plunge plunge = {.domain = qb_domain_of_model(problem, arena)};
  plunge.x = QB_TAKE(arena, double, problem->variables);
  return plunge;
}

// Solves the relaxation over the dive's domain, and keeps both if that succeeds.
static bool relax(qb_plunge *plunge, qb_dive *dive, qb_course course) {
  qb_walk *walk = dive->walk;
  course.cutoff = walk->incumbent->value;
  if (qb_local_relax(walk, &dive->domain, dive->target, course) != QB_ENDS_FEASIBLE)
    return false;
  qb_domain_copy(&plunge->domain, &dive->domain);
  for (int j = 0; j < walk->problem->variables; j++) {
    double x = walk->here.x[j];
    x = walk->problem->integer[j] && fabs(x - rint(x)) < NEARLY_WHOLE ? rint(x) : x;
    plunge->x[j] = qb_clamp(x, dive->domain.lower[j], dive->domain.upper[j]);
  }
  return true;
}

static void go_back(const qb_plunge *plunge, qb_dive *dive) {
  qb_domain_copy(&dive->domain, &plunge->domain);
  memcpy(dive->target, plunge->x, (size_t)dive->walk->problem->variables * sizeof(double));
}

static double distance_from_whole(const qb_problem *problem, const double *x) {
  double distance = 0;
  for (int j = 0; j < problem->variables; j++)
    distance += problem->integer[j] ? fabs(x[j] - rint(x[j])) : 0;
  return distance;
}

// Makes choices until they have moved the target by more than `stride`.
static qb_dive_progress choose(qb_dive *dive, double stride) {
  qb_dive_progress progress = QB_DIVE_OPEN;
  for (int left = dive->walk->problem->variables;
       left >= 0 && stride >= 0 && progress == QB_DIVE_OPEN && !qb_walk_stopped(dive->walk);
       left--) {
    progress = qb_dive_step(dive);
    if (progress == QB_DIVE_OPEN)
      stride -= qb_min(fabs(dive->target[dive->last] - dive->last_target), 1);
  }
  return progress;
}

static bool round_rest(const qb_plunge *plunge, qb_dive *dive) {
  go_back(plunge, dive);
  return choose(dive, INFINITY) == QB_DIVE_SETTLED;
}

// Sends the variable of the last choice the other way. Returns false if it cannot go there.
static bool reverse(const qb_plunge *plunge, qb_dive *dive, double taken) {
  int j = dive->last;
  double x = plunge->x[j];
  if (!dive->walk->problem->integer[j] || taken == x)
    return false;
  if (taken > x)
    dive->domain.upper[j] = ceil(taken) - 1;
  else
    dive->domain.lower[j] = floor(taken) + 1;
  return true;
}

bool qb_plunge_run(qb_plunge *plunge, qb_dive *dive, const double *wanted, double threshold) {
  qb_walk *walk = dive->walk;
  double share = STRIDE_SHARES[qb_random_between(&walk->random, 0, STRIDES - 1)];
  double limit = walk->spent + MOST_WORK;
  tactic next =
      qb_dive_begin(dive, wanted, threshold) && relax(plunge, dive, qb_random_course(walk)) ? MANY
                                                                                            : NONE;
  for (int solves = 0, failures = 0;
       next != NONE && solves < MOST_SOLVES && failures < MOST_FAILURES && !qb_walk_stopped(walk);
       solves++) {
    if (walk->spent > limit)
      return round_rest(plunge, dive);
    double taken = next == OPPOSITE ? dive->target[dive->last] : 0;
    go_back(plunge, dive);
    double stride = next == MANY ? share * distance_from_whole(walk->problem, plunge->x) : 0;
    qb_dive_progress progress = next != OPPOSITE               ? choose(dive, stride)
                                : reverse(plunge, dive, taken) ? QB_DIVE_OPEN
                                                               : QB_DIVE_FAILED;
    bool solved = progress != QB_DIVE_FAILED && qb_dive_propagate(dive) &&
                  relax(plunge, dive, qb_near_course());
    if (solved && progress == QB_DIVE_SETTLED) {
      go_back(plunge, dive);
      return true;
    }
    failures += !solved;
    next = solved ? MANY : (tactic)(next + 1);
  }
  return false;
}
