// The reduction that turns products with a binary into on/off structure (presolve/linearisation.h).
#include "presolve/linearisation.h"
#include "presolve/reduction.h"

static void apply(qb_reduced *reduced) {
  // Most models have nothing to restate, and should not keep the work memory.
  qb_arena trial = {0};
  bool applies = qb_restate_products(reduced->source, &trial).changes > 0;
  reduced->arena->failed |= trial.failed;
  qb_arena_free(&trial);
  qb_linearisation *made = applies ? QB_TAKE(reduced->arena, qb_linearisation, 1) : NULL;
  if (!made)
    return;
  *made = qb_restate_products(reduced->source, reduced->arena);
  reduced->undo = made;
  reduced->model = made->model;
  reduced->changes = made->changes;
}

static void complete(const qb_reduced *reduced, double *x) {
  qb_complete_point(reduced->undo, x);
}

static void record(const qb_reduced *reduced, const qb_proof_log *proof) {
  qb_record_linearisation(reduced->undo, proof);
}

const qb_reduction qb_product_reduction = {
    .part = {"binary-products", "restating products with a binary as on/off variables"},
    .for_bound = true,
    .apply = apply,
    .map_start = complete,
    .settle = complete,
    .record = record};
