#include "model/fingerprint.h"

#include <string.h>

// Each step is one to one, so a change to a single number always shows.
static void mix(uint64_t *hash, uint64_t word) {
  *hash = (*hash ^ word) * 0x9e3779b97f4a7c15U; // 2^64 over the golden ratio
  *hash ^= *hash >> 29;
}

static void mix_number(uint64_t *hash, double value) {
  uint64_t bits = 0;
  value += 0.0; // both zeros are the same number
  memcpy(&bits, &value, sizeof bits);
  mix(hash, bits);
}

static void mix_sum(uint64_t *hash, const qb_expression *sum) {
  mix(hash, sum->count);
  for (size_t k = 0; k < sum->count; k++) {
    mix(hash, (uint64_t)sum->terms[k].first);
    mix(hash, (uint64_t)sum->terms[k].second);
    mix_number(hash, sum->terms[k].coefficient);
  }
}

int64_t qb_model_fingerprint(const qb_model *model) {
  uint64_t hash = 1;
  mix(&hash, model->sense);
  mix_number(&hash, model->constant);
  mix_sum(&hash, &model->objective);
  mix(&hash, (uint64_t)model->variable_count);
  for (int j = 0; j < model->variable_count; j++) {
    mix(&hash, model->variables[j].type);
    mix_number(&hash, model->variables[j].lower);
    mix_number(&hash, model->variables[j].upper);
  }
  mix(&hash, (uint64_t)model->row_count);
  for (int r = 0; r < model->row_count; r++) {
    mix_number(&hash, model->rows[r].lower);
    mix_number(&hash, model->rows[r].upper);
    mix_sum(&hash, &model->rows[r].sum);
  }
  for (int s = 0; s < model->set_count; s++) {
    mix(&hash, (uint64_t)model->sets[s].count);
    for (int k = 0; k < model->sets[s].count; k++)
      mix(&hash, (uint64_t)model->sets[s].variables[k]);
  }
  return (int64_t)hash;
}
