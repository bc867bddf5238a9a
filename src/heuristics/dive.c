#include "heuristics/dive.h"

#include "base/numeric.h"

// An LP's value this close to an integer, or to 0 in a pair, needs no further LP.
static const double WHOLE = 1e-6;
// A dive is given up after about a tenth of a second, or after this many choices for each variable.
static const double MOST_WORK = 5e8;
enum { CHOICES_PER_VARIABLE = 3, SPARE_CHOICES = 10 };
enum { CHOICE_WORK = 12 }; // for each range and pair

// Tightens one variable to a range.
typedef struct choice {
  int variable; // -1 for none
  double lower, upper;
} choice;

qb_dive qb_dive_take(qb_polytope *polytope, qb_arena *arena) {
  const qb_problem *problem = polytope->walk->problem;
  qb_dive dive = {.walk = polytope->walk, .polytope = polytope};
  dive.domain = qb_domain_of_model(problem, arena);
  dive.root = qb_domain_of_model(problem, arena);
  dive.before = qb_domain_of_model(problem, arena);
  dive.target = QB_TAKE(arena, double, problem->variables);
  dive.cost = QB_TAKE(arena, double, problem->variables);
  dive.agenda = qb_agenda_make(problem, arena);
  return dive;
}

static bool propagate(qb_dive *dive) {
  qb_walk *walk = dive->walk;
  bool feasible = qb_fbbt_by(&dive->agenda, &dive->domain, NULL);
  walk->spent += dive->agenda.work / QB_STEP_WORK +
                 CHOICE_WORK * (double)(dive->domain.count + walk->problem->pair_count);
  return feasible;
}

// Moves the target into the domain. Returns false if an LP finds that empty.
static bool aim(qb_dive *dive) {
  qb_domain *domain = &dive->domain;
  const double *x =
      dive->guided ? qb_polytope_vertex(dive->polytope, domain, dive->cost) : dive->target;
  for (int j = 0; x && j < dive->walk->problem->variables; j++)
    dive->target[j] = qb_clamp(x[j], domain->lower[j], domain->upper[j]);
  return x != NULL;
}

bool qb_dive_propagate(qb_dive *dive) {
  return propagate(dive) && aim(dive);
}

static bool try_choice(qb_dive *dive, choice made) {
  qb_domain *domain = &dive->domain;
  int j = made.variable;
  if (made.lower > domain->upper[j] || made.upper < domain->lower[j])
    return false;
  qb_domain_copy(&dive->before, domain);
  domain->lower[j] = qb_max(domain->lower[j], made.lower);
  domain->upper[j] = qb_min(domain->upper[j], made.upper);
  if (qb_dive_propagate(dive))
    return true;
  qb_domain_copy(domain, &dive->before);
  return false;
}

// The integer that is nearest to being rounded up: a 1 implies much, and a 0 little.
static int next_integer(const qb_dive *dive) {
  int best = -1;
  double highest = -INFINITY;
  for (int j = 0; j < dive->walk->problem->variables; j++) {
    double x = dive->target[j], share = x - ceil(x - WHOLE) + 1;
    if (!dive->walk->problem->integer[j] || dive->domain.lower[j] == dive->domain.upper[j] ||
        (dive->guided && fabs(x - rint(x)) <= WHOLE))
      continue;
    share = qb_min(share, x - dive->domain.lower[j]);
    if (share > highest) {
      highest = share;
      best = j;
    }
  }
  return best;
}

static bool settle_integer(qb_dive *dive, int j) {
  double x = dive->target[j], below = floor(x + WHOLE);
  double value = x - below > dive->threshold + WHOLE ? below + 1 : below;
  choice first = {j, value, value}, up = {j, value + 1, INFINITY}, down = {j, -INFINITY, value - 1};
  if (dive->guided)
    first = value > x ? (choice){j, value, INFINITY} : (choice){j, -INFINITY, value};
  return try_choice(dive, first) || try_choice(dive, value > x ? down : up) ||
         (!dive->guided && try_choice(dive, value > x ? up : down));
}

// The open pair whose sides differ most clearly in size, with the smaller side first.
static qb_pair next_pair(const qb_dive *dive) {
  const qb_problem *problem = dive->walk->problem;
  qb_pair best = {-1, -1};
  double clearest = -INFINITY;
  for (int k = 0; k < problem->pair_count; k++) {
    qb_pair pair = problem->pairs[k];
    int j = qb_side_to_close(dive->walk, &dive->domain, pair, dive->target);
    if (j < 0 || (dive->guided && fabs(dive->target[j]) <= WHOLE))
      continue;
    int other = pair.first + pair.second - j;
    double lead = fabs(dive->target[other]) - fabs(dive->target[j]);
    if (lead > clearest) {
      clearest = lead;
      best = (qb_pair){j, other};
    }
  }
  return best;
}

qb_dive_progress qb_dive_step(qb_dive *dive) {
  qb_pair pair = next_pair(dive);
  int j = pair.first >= 0 ? pair.first : next_integer(dive);
  if (j < 0)
    return QB_DIVE_SETTLED;
  dive->last = j;
  dive->last_target = dive->target[j];
  bool open = pair.first < 0 ? settle_integer(dive, j)
                             : try_choice(dive, (choice){pair.first, 0, 0}) ||
                                   try_choice(dive, (choice){pair.second, 0, 0});
  return open ? QB_DIVE_OPEN : QB_DIVE_FAILED;
}

static bool settle_all(qb_dive *dive, double limit) {
  int choices = CHOICES_PER_VARIABLE * dive->walk->problem->variables + SPARE_CHOICES;
  qb_dive_progress progress = QB_DIVE_OPEN;
  while (progress == QB_DIVE_OPEN && choices-- > 0 && qb_walk_within(dive->walk, limit))
    progress = qb_dive_step(dive);
  return progress == QB_DIVE_SETTLED;
}

bool qb_dive_begin(qb_dive *dive, const double *wanted, double threshold) {
  if (!dive->has_root) {
    dive->is_empty = !propagate(dive);
    qb_domain_copy(&dive->root, &dive->domain);
  }
  dive->has_root = true;
  dive->guided = false;
  dive->threshold = threshold;
  qb_domain_copy(&dive->domain, &dive->root);
  for (int j = 0; j < dive->walk->problem->variables; j++)
    dive->target[j] = qb_clamp(wanted[j], dive->root.lower[j], dive->root.upper[j]);
  return !dive->is_empty;
}

bool qb_dive_run(qb_dive *dive, const qb_domain *start, const double *wanted, bool guided,
                 double threshold) {
  qb_walk *walk = dive->walk;
  size_t bytes = (size_t)walk->problem->variables * sizeof(double);
  double limit = walk->spent + MOST_WORK;
  if (!qb_dive_begin(dive, wanted, threshold))
    return false;
  if (start) {
    qb_domain_copy(&dive->domain, start);
    memcpy(dive->target, wanted, bytes);
    if (!qb_dive_propagate(dive))
      return false;
  }
  dive->guided = guided;
  if (guided) {
    memcpy(walk->here.x, wanted, bytes);
    qb_point_evaluate(walk, &walk->here);
    memcpy(dive->cost, walk->here.gradient, bytes);
  }
  if (guided && !(aim(dive) && settle_all(dive, limit)))
    return false;
  dive->guided = false;
  return settle_all(dive, limit);
}
