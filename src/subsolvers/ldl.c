#include "subsolvers/ldl.h"

#include <math.h>
#include <string.h>

#include QB_AMD_H
#include QB_LDL_H

// Sorts the entries into the columns of the upper triangle, where row i is numbered `rank[i]`.
static void compress(qb_ldl *ldl, const qb_place *places, int count, const int *rank) {
  memset(ldl->start, 0, (size_t)(ldl->order + 1) * sizeof(int));
  for (int k = 0; k < count; k++) {
    int i = rank[places[k].row], j = rank[places[k].column];
    ldl->start[i > j ? i : j]++;
  }
  for (int j = 0; j < ldl->order; j++)
    ldl->start[j + 1] += ldl->start[j];
  for (int k = count - 1; k >= 0; k--) {
    int i = rank[places[k].row], j = rank[places[k].column];
    ldl->slot[k] = --ldl->start[i > j ? i : j];
    ldl->index[ldl->slot[k]] = i > j ? j : i;
  }
}

// Gives the repeated places of each column one slot.
static void merge(qb_ldl *ldl, int count) {
  int *last = ldl->flags, *merged = ldl->merged, kept = 0;
  for (int i = 0; i < ldl->order; i++)
    last[i] = -1;
  for (int j = 0, at = 0; j < ldl->order; j++) {
    for (ldl->start[j] = kept; at < ldl->start[j + 1]; at++) {
      int i = ldl->index[at];
      if (last[i] < ldl->start[j]) {
        last[i] = kept;
        ldl->index[kept++] = i;
      }
      merged[at] = last[i];
    }
  }
  ldl->start[ldl->order] = kept;
  for (int k = 0; k < count; k++)
    ldl->slot[k] = merged[ldl->slot[k]];
}

static void take_room(qb_ldl *ldl, int count, qb_arena *arena) {
  int **by_row[] = {&ldl->permutation, &ldl->start, &ldl->factor_start, &ldl->parent,
                    &ldl->lengths,     &ldl->flags, &ldl->pattern};
  for (size_t k = 0; k < sizeof by_row / sizeof *by_row; k++)
    *by_row[k] = QB_TAKE(arena, int, ldl->order + 1);
  ldl->pivots = QB_TAKE(arena, double, ldl->order);
  ldl->solution = QB_TAKE(arena, double, ldl->order);
  ldl->residual = QB_TAKE(arena, double, ldl->order);
  ldl->slot = QB_TAKE(arena, int, count);
  ldl->merged = QB_TAKE(arena, int, count);
  ldl->index = QB_TAKE(arena, int, count);
  ldl->value = QB_TAKE(arena, double, count);
}

bool qb_ldl_analyse(qb_ldl *ldl, int order, const qb_place *places, int count, double most_work,
                    qb_arena *arena) {
  *ldl = (qb_ldl){.order = order};
  take_room(ldl, count, arena);
  if (arena->failed)
    return false;
  int *rank = ldl->pattern;
  for (int i = 0; i < order; i++)
    rank[i] = i;
  compress(ldl, places, count, rank);
  double info[AMD_INFO];
  arena->failed = amd_order(order, ldl->start, ldl->index, ldl->permutation, NULL, info) < AMD_OK;
  if (arena->failed || info[AMD_NMULTSUBS_LDL] > most_work)
    return false;
  for (int i = 0; i < order; i++)
    rank[ldl->permutation[i]] = i;
  compress(ldl, places, count, rank);
  merge(ldl, count);
  ldl_symbolic(order, ldl->start, ldl->index, ldl->factor_start, ldl->parent, ldl->lengths,
               ldl->flags, NULL, NULL);
  ldl->size = ldl->factor_start[order];
  for (int j = 0; j < order; j++)
    ldl->work += 0.5 * ldl->lengths[j] * (ldl->lengths[j] + 1.0);
  ldl->factor_index = QB_TAKE(arena, int, ldl->factor_start[order]);
  ldl->factor = QB_TAKE(arena, double, ldl->factor_start[order]);
  return !arena->failed;
}

void qb_ldl_clear(qb_ldl *ldl) {
  memset(ldl->value, 0, (size_t)ldl->start[ldl->order] * sizeof(double));
}

int qb_ldl_factor(qb_ldl *ldl) {
  if (ldl_numeric(ldl->order, ldl->start, ldl->index, ldl->value, ldl->factor_start, ldl->parent,
                  ldl->lengths, ldl->factor_index, ldl->factor, ldl->pivots, ldl->residual,
                  ldl->pattern, ldl->flags, NULL, NULL) < ldl->order)
    return -1;
  int negative = 0;
  for (int j = 0; j < ldl->order; j++) {
    if (!isfinite(ldl->pivots[j]))
      return -1;
    negative += ldl->pivots[j] < 0;
  }
  return negative;
}

static void substitute(qb_ldl *ldl, double *x) {
  ldl_lsolve(ldl->order, x, ldl->factor_start, ldl->factor_index, ldl->factor);
  ldl_dsolve(ldl->order, x, ldl->pivots);
  ldl_ltsolve(ldl->order, x, ldl->factor_start, ldl->factor_index, ldl->factor);
}

void qb_ldl_solve(qb_ldl *ldl, double *vector) {
  double *x = ldl->solution, *residual = ldl->residual;
  for (int j = 0; j < ldl->order; j++)
    x[j] = residual[j] = vector[ldl->permutation[j]];
  substitute(ldl, x);
  for (int j = 0; j < ldl->order; j++)
    for (int k = ldl->start[j]; k < ldl->start[j + 1]; k++) {
      int i = ldl->index[k];
      residual[i] -= ldl->value[k] * x[j];
      residual[j] -= i < j ? ldl->value[k] * x[i] : 0;
    }
  substitute(ldl, residual);
  for (int j = 0; j < ldl->order; j++)
    vector[ldl->permutation[j]] = x[j] + residual[j];
}
