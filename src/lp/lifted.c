#include "lp/lifted.h"

#include <stdlib.h>
#include <string.h>

// Looking for RLT products may take this many steps, and find this many for each of the model's
// products, plus SPARE.
static const double MOST_RLT_STEPS = 2e7;
enum { RLT_PER_PRODUCT = 4, SPARE = 100 };

static int compare_products(const void *first, const void *second) {
  const qb_pair *a = first, *b = second;
  return a->first != b->first ? a->first - b->first : a->second - b->second;
}

static qb_pair ordered(int i, int j) {
  return i < j ? (qb_pair){i, j} : (qb_pair){j, i};
}

int qb_product_column(const qb_lifted *lifted, int i, int j) {
  qb_pair key = ordered(i, j);
  int at = lifted->first_product[key.first], left = lifted->first_product[key.first + 1] - at;
  if (left == 0)
    return -1;
  for (; left > 1; left -= left / 2)
    at += lifted->products[at + left / 2].second <= key.second ? left / 2 : 0;
  return lifted->products[at].second == key.second ? lifted->problem->variables + at : -1;
}

bool qb_is_pushed(const qb_lifted *lifted, int i, int j, int ways) {
  int column = qb_product_column(lifted, i, j);
  return column >= 0 && lifted->pushed[column - lifted->problem->variables] & ways;
}

// The quadratic rows, and then the objective.
static const qb_expression *sum_at(const qb_problem *problem, int k) {
  return k < problem->quadric_count ? &problem->quadrics[k].sum : &problem->model->objective;
}

// The same, but empty if a cone stands in for it.
static const qb_expression *lifted_sum_at(const qb_lifted *lifted, int k) {
  static const qb_expression EMPTY = {0};
  return lifted->cones.replacement[k] < 0 ? sum_at(lifted->problem, k) : &EMPTY;
}

size_t qb_count_products(const qb_problem *problem) {
  size_t count = 0;
  for (int k = 0; k <= problem->quadric_count; k++)
    count += sum_at(problem, k)->count - sum_at(problem, k)->linear_count;
  return count;
}

// Sorts the first `count` products, and keeps each once.
static void index_products(qb_lifted *lifted, int count) {
  qb_pair *products = lifted->products;
  qsort(products, (size_t)count, sizeof *products, compare_products);
  int kept = 0, n = lifted->problem->variables;
  for (int p = 0; p < count; p++)
    if (p == 0 || compare_products(&products[p], &products[kept - 1]) != 0)
      products[kept++] = products[p];
  for (int j = 0, p = 0; j <= n; j++) {
    while (p < kept && products[p].first < j)
      p++;
    lifted->first_product[j] = p;
  }
  lifted->product_count = kept;
  lifted->columns = n + kept;
}

static void take_model_products(qb_lifted *lifted) {
  int count = 0;
  for (int k = 0; k <= lifted->problem->quadric_count; k++) {
    const qb_expression *sum = lifted_sum_at(lifted, k);
    for (size_t t = sum->linear_count; t < sum->count; t++)
      lifted->products[count++] = (qb_pair){sum->terms[t].first, sum->terms[t].second};
  }
  index_products(lifted, count);
}

// ---- Blocks ----

// Connected sets of variables, by union-find. Outside a use, each variable is alone.
typedef struct block_search {
  qb_lifted *lifted;
  int *parents, *sizes;
  int *numbers;  // of a root's block, from 1
  bool *covered; // the variable is in a block
  int most_blocks;
} block_search;

static int root_of(int *parents, int j) {
  while (parents[j] != j)
    j = parents[j] = parents[parents[j]];
  return j;
}

static void connect(block_search *search, int i, int j) {
  int first = root_of(search->parents, i), second = root_of(search->parents, j);
  search->parents[first] = second;
  search->sizes[second] += first == second ? 0 : search->sizes[first];
}

// A block needs a square that the model pushes down. Otherwise the semidefinite cone would cut
// little off.
static void open_block(block_search *search, int j) {
  int root = root_of(search->parents, j), size = search->sizes[root];
  if (search->numbers[root] == 0 && size > 1 && size <= QB_LARGEST_BLOCK && !search->covered[j] &&
      search->lifted->block_count < search->most_blocks &&
      qb_is_pushed(search->lifted, j, j, QB_PUSHED_DOWN))
    search->numbers[root] = ++search->lifted->block_count;
}

// Keeps the block's variables in order. Returns whether j has a block.
static bool join_block(block_search *search, int j) {
  int number = search->numbers[root_of(search->parents, j)];
  if (number == 0)
    return false;
  qb_block_of_products *block = &search->lifted->blocks[number - 1];
  int at = 0;
  while (at < block->size && block->variables[at] < j)
    at++;
  if (at < block->size && block->variables[at] == j)
    return true;
  memmove(block->variables + at + 1, block->variables + at,
          (size_t)(block->size++ - at) * sizeof j);
  block->variables[at] = j;
  return true;
}

static void detach(block_search *search, int j) {
  search->parents[j] = j;
  search->sizes[j] = 1;
  search->numbers[j] = 0;
}

static void find_blocks_of_model(block_search *search) {
  const qb_lifted *lifted = search->lifted;
  int n = lifted->problem->variables;
  for (int j = 0; j < n; j++)
    detach(search, j);
  for (int p = 0; p < lifted->product_count; p++)
    connect(search, lifted->products[p].first, lifted->products[p].second);
  for (int j = 0; j < n; j++)
    open_block(search, j);
  for (int j = 0; j < n; j++)
    search->covered[j] = join_block(search, j);
  for (int j = 0; j < n; j++)
    detach(search, j);
}

// Whether the quadratic row, or after the last one the objective, pushes this term of its own down.
static bool pushes_down(const qb_problem *problem, int k, qb_term term) {
  if (k == problem->quadric_count)
    return problem->sign * term.coefficient > 0;
  return isfinite(term.coefficient > 0 ? problem->quadrics[k].upper : problem->quadrics[k].lower);
}

static void find_blocks_of_sum(block_search *search, int k) {
  const qb_expression *sum = lifted_sum_at(search->lifted, k);
  const qb_term *first = sum->terms + sum->linear_count, *end = sum->terms + sum->count;
  for (const qb_term *t = first; t < end; t++)
    connect(search, t->first, t->second);
  for (const qb_term *t = first; t < end; t++)
    if (t->first == t->second && pushes_down(search->lifted->problem, k, *t))
      open_block(search, t->first);
  for (const qb_term *t = first; t < end; t++) {
    (void)join_block(search, t->first);
    (void)join_block(search, t->second);
  }
  for (const qb_term *t = first; t < end; t++) {
    detach(search, t->first);
    detach(search, t->second);
  }
}

static int compare_blocks(const void *a, const void *b) {
  return memcmp(a, b, sizeof(qb_block_of_products));
}

// A block is a small set of variables that products connect: in the whole model or, failing that,
// within one row.
static void find_blocks(qb_lifted *lifted, int most_blocks, qb_arena *work) {
  int n = lifted->problem->variables, count = 0;
  block_search search = {.lifted = lifted, .most_blocks = most_blocks};
  search.parents = QB_TAKE(work, int, n);
  search.sizes = QB_TAKE(work, int, n);
  search.numbers = QB_TAKE(work, int, n);
  search.covered = QB_TAKE(work, bool, n);
  if (work->failed)
    return;
  find_blocks_of_model(&search);
  for (int k = 0; k <= lifted->problem->quadric_count; k++)
    find_blocks_of_sum(&search, k);
  qsort(lifted->blocks, (size_t)lifted->block_count, sizeof *lifted->blocks, compare_blocks);
  for (int b = 0; b < lifted->block_count; b++)
    if (b == 0 || compare_blocks(&lifted->blocks[b], &lifted->blocks[count - 1]) != 0)
      lifted->blocks[count++] = lifted->blocks[b];
  lifted->block_count = count;
}

static void complete_blocks(qb_lifted *lifted) {
  int count = lifted->product_count;
  for (int b = 0; b < lifted->block_count; b++) {
    const qb_block_of_products *block = &lifted->blocks[b];
    for (int i = 0; i < block->size; i++)
      for (int j = i; j < block->size; j++)
        lifted->products[count++] = (qb_pair){block->variables[i], block->variables[j]};
  }
  index_products(lifted, count);
}

// ---- Products of rows with variables ----

typedef struct rlt_search {
  qb_lifted *lifted;
  qb_sparse partners; // of each variable in the products
  int *hits;          // for each variable: how many of the row's variables it has a product with
  int count, most_products, most_factors; // `count` includes the products that are new
  double steps;
} rlt_search;

static qb_sparse list_partners(const qb_lifted *lifted, qb_arena *work) {
  int n = lifted->problem->variables;
  qb_sparse partners = qb_sparse_take(work, n, 2 * (size_t)lifted->product_count);
  if (work->failed)
    return partners;
  const qb_pair *products = lifted->products;
  for (int p = 0; p < lifted->product_count; p++) {
    partners.start[products[p].first]++;
    partners.start[products[p].second] += products[p].first != products[p].second;
  }
  for (int j = 0; j < n; j++)
    partners.start[j + 1] += partners.start[j];
  for (int p = 0; p < lifted->product_count; p++) {
    partners.index[--partners.start[products[p].first]] = products[p].second;
    if (products[p].first != products[p].second)
      partners.index[--partners.start[products[p].second]] = products[p].first;
  }
  return partners;
}

// A product gains only if it ties several of the model's products together. New columns weaken it,
// so most of them must be there, and all for an inequality.
static void consider_factor(rlt_search *search, int r, int j) {
  qb_lifted *lifted = search->lifted;
  const qb_row *limits = &lifted->problem->model->rows[r];
  qb_slice row = qb_sparse_slice(&lifted->problem->by_row, r);
  int hits = search->hits[j], missing = row.count - hits;
  if (hits < 2 || missing > (limits->lower == limits->upper ? hits / 2 : 0) ||
      search->count + missing > search->most_products ||
      lifted->row_factor_count == search->most_factors)
    return;
  lifted->row_factors[lifted->row_factor_count++] = (qb_pair){r, j};
  for (int k = 0; k < row.count; k++)
    if (qb_product_column(lifted, row.index[k], j) < 0)
      lifted->products[search->count++] = ordered(row.index[k], j);
}

static void find_factors_of(rlt_search *search, int r) {
  qb_slice row = qb_sparse_slice(&search->lifted->problem->by_row, r);
  for (int k = 0; k < row.count; k++) {
    qb_slice partners = qb_sparse_slice(&search->partners, row.index[k]);
    search->steps += partners.count;
    for (int m = 0; m < partners.count; m++)
      search->hits[partners.index[m]]++;
  }
  for (int k = 0; k < row.count; k++) {
    qb_slice partners = qb_sparse_slice(&search->partners, row.index[k]);
    for (int m = 0; m < partners.count; m++) {
      consider_factor(search, r, partners.index[m]);
      search->hits[partners.index[m]] = 0;
    }
  }
}

static void find_row_factors(qb_lifted *lifted, int most_new, int most_factors, qb_arena *work) {
  rlt_search search = {.lifted = lifted,
                       .partners = list_partners(lifted, work),
                       .count = lifted->product_count,
                       .most_products = lifted->product_count + most_new,
                       .most_factors = most_factors};
  search.hits = QB_TAKE(work, int, lifted->problem->variables);
  for (int r = 0; r < lifted->problem->rows && !work->failed && search.steps < MOST_RLT_STEPS; r++)
    find_factors_of(&search, r);
  index_products(lifted, search.count);
}

// ---- Directions ----

static void push(qb_lifted *lifted, int i, int j, int ways) {
  char *pushed = &lifted->pushed[qb_product_column(lifted, i, j) - lifted->problem->variables];
  *pushed = (char)(*pushed | ways);
}

// `down` and `up` tell which ways the sum itself is pushed.
static void push_sum(qb_lifted *lifted, const qb_expression *sum, bool down, bool up) {
  for (size_t t = sum->linear_count; t < sum->count; t++) {
    qb_term term = sum->terms[t];
    bool positive = term.coefficient > 0;
    push(lifted, term.first, term.second,
         ((positive ? down : up) ? QB_PUSHED_DOWN : 0) |
             ((positive ? up : down) ? QB_PUSHED_UP : 0));
  }
}

static void find_directions(qb_lifted *lifted) {
  const qb_problem *problem = lifted->problem;
  memset(lifted->pushed, 0, (size_t)lifted->product_count);
  push_sum(lifted, lifted_sum_at(lifted, problem->quadric_count), problem->sign > 0,
           problem->sign < 0);
  for (int k = 0; k < problem->quadric_count; k++)
    push_sum(lifted, lifted_sum_at(lifted, k), isfinite(problem->quadrics[k].upper),
             isfinite(problem->quadrics[k].lower));
}

qb_lifted qb_lifted_make(const qb_problem *problem, qb_arena *arena) {
  int n = problem->variables;
  qb_lifted lifted = {.problem = problem};
  size_t terms = qb_count_products(problem);
  int most_blocks = n + SPARE;
  size_t most =
      2 * terms + SPARE + (size_t)most_blocks * QB_LARGEST_BLOCK * (QB_LARGEST_BLOCK + 1) / 2;
  lifted.products = QB_TAKE(arena, qb_pair, most);
  lifted.first_product = QB_TAKE(arena, int, n + 1);
  lifted.pushed = QB_TAKE(arena, char, most);
  lifted.blocks = QB_TAKE(arena, qb_block_of_products, most_blocks);
  qb_domain domain = qb_domain_of_model(problem, arena);
  lifted.switches = qb_switches_find(problem, &domain, arena);
  if (!arena->failed)
    lifted.cones = qb_lifted_cones_make(&lifted.switches, arena);
  if (arena->failed)
    return lifted;
  take_model_products(&lifted);
  int own = lifted.own_count = lifted.product_count, most_factors = RLT_PER_PRODUCT * own + SPARE;
  lifted.row_factors = QB_TAKE(arena, qb_pair, most_factors);
  qb_arena work = {.failed = arena->failed};
  find_directions(&lifted);
  find_blocks(&lifted, most_blocks, &work);
  find_row_factors(&lifted, own + SPARE, most_factors, &work);
  complete_blocks(&lifted);
  qb_lifted_cones_place(&lifted.cones, lifted.columns);
  lifted.columns += lifted.cones.column_count;
  arena->failed |= work.failed;
  qb_arena_free(&work);
  if (!arena->failed)
    find_directions(&lifted);
  return lifted;
}
