#include "tree/errand.h"

static void *keep(qb_bytes *store, const void *data, size_t size) {
  qb_bytes_put(store, data, size);
  return store->data + store->count - size;
}

bool qb_errand_fill(qb_errand *errand, int variables, const qb_domain *domain,
                    const qb_moments *moments, double work) {
  size_t ends = (size_t)domain->count * sizeof(double), mean = (size_t)variables * sizeof(double);
  size_t deviations = (size_t)moments->rank * (size_t)variables * sizeof(float);
  qb_bytes_clear(&errand->store);
  if (!qb_bytes_room(&errand->store, 2 * ends + mean + deviations))
    return false;
  errand->domain.count = domain->count;
  errand->domain.lower = keep(&errand->store, domain->lower, ends);
  errand->domain.upper = keep(&errand->store, domain->upper, ends);
  errand->moments.mean = keep(&errand->store, moments->mean, mean);
  errand->moments.deviations = keep(&errand->store, moments->deviations, deviations);
  errand->moments.rank = moments->rank;
  errand->work = work;
  return true;
}
