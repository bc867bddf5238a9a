#include "search/bounders.h"

// From the cheapest to the strongest. Gilmore-Lawler on an assignment, and `symmetry` on any other
// model, rely on the node's symmetries from their row on. So whatever discards points by dominance,
// as monotonicity does, must come before them. Sub-searches come before the first relaxation, which
// may end the visit, and again after the LP, so that the root has them before its SDP.
#define BOUNDERS(ROW)                                                                              \
  ROW(qb_count_fixing_bounder)                                                                     \
  ROW(qb_fbbt_bounder)                                                                             \
  ROW(qb_dual_bounds_bounder)                                                                      \
  ROW(qb_monotonicity_bounder)                                                                     \
  ROW(qb_interval_bounder)                                                                         \
  ROW(qb_gilmore_lawler_bounder)                                                                   \
  ROW(qb_socp_bounder)                                                                             \
  ROW(qb_objective_fbbt_bounder)                                                                   \
  ROW(qb_lattice_bounder)                                                                          \
  ROW(qb_convex_enclosure_bounder)                                                                 \
  ROW(qb_quadric_enclosure_bounder)                                                                \
  ROW(qb_slack_bounder)                                                                            \
  ROW(qb_constrained_components_bounder)                                                           \
  ROW(qb_sub_search_bounder)                                                                       \
  ROW(qb_perspective_bounder)                                                                      \
  ROW(qb_mccormick_bounder)                                                                        \
  ROW(qb_mccormick_obbt_bounder)                                                                   \
  ROW(qb_sub_search_bounder)                                                                       \
  ROW(qb_convex_bounder)                                                                           \
  ROW(qb_components_bounder)                                                                       \
  ROW(qb_first_order_bounder)                                                                      \
  ROW(qb_roof_bounder)                                                                             \
  ROW(qb_multistart_bounder)                                                                       \
  ROW(qb_compact_bounder)                                                                          \
  ROW(qb_obbt_bounder)                                                                             \
  ROW(qb_feasibility_bounder)                                                                      \
  ROW(qb_symmetry_bounder)                                                                         \
  ROW(qb_low_rank_bounder)                                                                         \
  ROW(qb_sdp_bounder)

#define DECLARE(row) extern const qb_bounder row;
BOUNDERS(DECLARE)

const qb_bounder *const qb_bounders[] = {BOUNDERS(QB_ADDRESS) NULL};
_Static_assert(sizeof qb_bounders <= QB_MOST_BOUNDERS * sizeof(void *), "raise QB_MOST_BOUNDERS");
