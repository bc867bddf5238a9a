// Where a thread's time goes. At any moment it is in one phase, so the phases add up to the whole.
//
// A profile belongs to one thread. Code reaches it through its watch; see qb_watch_enter.
#ifndef QB_BASE_PROFILE_H
#define QB_BASE_PROFILE_H

typedef enum qb_phase {
  QB_PHASE_PRESOLVE,
  QB_PHASE_HEURISTICS,
  QB_PHASE_RELAXATION, // building one, and iterating on it
  QB_PHASE_SAFE_BOUND, // from its multipliers, and the fixing that follows
  QB_PHASE_CUTS,
  QB_PHASE_POLYHEDRAL,    // linear programs and convex bounds
  QB_PHASE_COMBINATORIAL, // enumeration, and bounds that need no relaxation
  QB_PHASE_TREE,          // propagation, branching and the queue
  QB_PHASE_FILES,
  QB_PHASE_IDLE,
  QB_PHASES
} qb_phase;

// It starts as {0}: in presolve, since its watch started.
typedef struct qb_profile {
  double seconds[QB_PHASES];
  qb_phase phase;
  double since;
  int helpers; // other threads whose profiles have been added
} qb_profile;

// Books the time up to `now`, and returns the phase that it went to.
static inline qb_phase qb_profile_enter(qb_profile *profile, qb_phase phase, double now) {
  qb_phase left = profile->phase;
  profile->seconds[left] += now - profile->since;
  profile->phase = phase;
  profile->since = now;
  return left;
}

static inline void qb_profile_add(qb_profile *total, const qb_profile *part) {
  for (int phase = 0; phase < QB_PHASES; phase++)
    total->seconds[phase] += part->seconds[phase];
  total->helpers += part->helpers;
}

#endif
