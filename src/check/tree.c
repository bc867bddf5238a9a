// The steps that make and visit nodes. Children are cut from their parent here, so they cover it.
#include "check/deferred.h"

#include "model/count.h"

#include <math.h>

#define uthash_malloc(size) qb_heap_resize(NULL, size)
#define uthash_free(memory, size) qb_heap_free(memory)
#include <uthash.h>

typedef struct qb_open_node {
  int64_t name, line;
  qb_region *region;
  UT_hash_handle hh;
} qb_open_node;

static qb_open_node *find(const qb_checker *checker, int64_t name) {
  qb_open_node *node = NULL;
  HASH_FIND(hh, checker->open, &name, sizeof name, node);
  return node;
}

// Takes over the region.
static void open_node(qb_checker *checker, int64_t name, qb_region *region) {
  qb_open_node *node = qb_heap_resize(NULL, sizeof *node);
  *node = (qb_open_node){.name = name, .line = checker->reader.number, .region = region};
  HASH_ADD(hh, checker->open, name, sizeof name, node);
}

void qb_tree_start(qb_checker *checker) {
  open_node(checker, 0, qb_region_of_model(&checker->facts));
}

int64_t qb_tree_unfinished(const qb_checker *checker) {
  if (checker->region)
    return checker->node;
  return checker->open ? checker->open->name : -1;
}

// The table keeps the order in which the nodes were added.
void qb_for_nodes_since(qb_checker *checker, int64_t line,
                        void (*action)(qb_checker *checker, qb_region *region)) {
  const UT_hash_table *table = checker->open ? checker->open->hh.tbl : NULL;
  qb_open_node *node = table ? ELMT_FROM_HH(table, table->tail) : NULL;
  for (; node && node->line >= line; node = node->hh.prev)
    action(checker, node->region);
}

void qb_close_at(qb_checker *checker, double bound, int64_t node, int64_t line) {
  if (bound < checker->least) {
    checker->least = bound;
    checker->least_node = node;
    checker->least_line = line;
  }
}

void qb_close(qb_checker *checker, double bound) {
  if (!qb_defer_closing(checker, bound))
    qb_close_at(checker, bound, checker->node, checker->reader.number);
}

const char *qb_step_node(qb_checker *checker, const qb_fields *fields) {
  qb_open_node *node = find(checker, fields->node);
  if (!node)
    return qb_because(checker, "node %lld has been visited before, or was never named",
                      (long long)fields->node);
  HASH_DEL(checker->open, node);
  checker->node = node->name;
  checker->region = node->region;
  checker->lemma_state = QB_NO_LEMMA;
  checker->verdict->nodes++;
  qb_forget_notes(checker);
  qb_heap_free(node);
  return NULL;
}

const char *qb_step_leaf(qb_checker *checker, const qb_fields *fields) {
  (void)fields;
  if (checker->region->bound < checker->least && !qb_is_plainly_empty(checker->region))
    qb_close(checker, checker->region->bound);
  qb_heap_free(checker->region);
  checker->region = NULL;
  return NULL;
}

static const char NAME_TAKEN[] = "a child has the name of another open node";

// Ends the visit. The node's region goes to child `name`, and `second`, if any, to the next.
static const char *branch(qb_checker *checker, int64_t name, qb_region *second) {
  if (find(checker, name) || (second && find(checker, name + 1)))
    return NAME_TAKEN;
  open_node(checker, name, checker->region);
  if (second)
    open_node(checker, name + 1, second);
  checker->region = NULL;
  return NULL;
}

const char *qb_step_defer(qb_checker *checker, const qb_fields *fields) {
  return branch(checker, fields->node, NULL);
}

const char *qb_step_split(qb_checker *checker, const qb_fields *fields) {
  int upper = 2 * fields->index[0] + 1;
  qb_region *above = qb_region_beyond(checker->region, upper, fields->value[0]);
  qb_narrow(checker->region, upper, fields->value[0]);
  return branch(checker, fields->node, above);
}

// Where adding 1 is not exact, one child has all of the count's range.
const char *qb_step_split_count(qb_checker *checker, const qb_fields *fields) {
  if (!checker->facts.model->has_count)
    return "there is no count";
  int lower = 2 * (checker->facts.variables + checker->facts.rows - 1);
  qb_region *above = qb_region_copy(checker->region);
  qb_narrow(checker->region, lower + 1, floor(fields->value[0]));
  qb_narrow(above, lower, floor(fields->value[0]) + 1);
  return branch(checker, fields->node, above);
}

const char *qb_step_split_pair(qb_checker *checker, const qb_fields *fields) {
  if (!qb_are_paired(&checker->facts, fields->index[0], fields->index[1]))
    return "the variables are not a pair";
  qb_region *second = qb_region_copy(checker->region);
  qb_fix_at_zero(checker->region, fields->index[0]);
  qb_fix_at_zero(second, fields->index[1]);
  return branch(checker, fields->node, second);
}

const char *qb_step_detach(qb_checker *checker, const qb_fields *fields) {
  if (find(checker, fields->node))
    return NAME_TAKEN;
  open_node(checker, fields->node,
            qb_region_beyond(checker->region, fields->index[0], fields->value[0]));
  qb_narrow(checker->region, fields->index[0], fields->value[0]);
  return NULL;
}
