#include "recording.h"

#include "base/bytes.h"
#include "base/memory.h"
#include "io/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// One thread numbers its nodes in order, though not always those of one visit.
static bool read_visit(qb_cursor *cursor, qb_recorded_tree *tree) {
  size_t number = (size_t)qb_cursor_integer(cursor);
  double seconds = qb_cursor_number(cursor);
  size_t children = (size_t)qb_cursor_integer(cursor), first = tree->count;
  if (number >= first || tree->nodes[number].visited || !(seconds >= 0) ||
      children > cursor->left || !QB_RESERVE(tree->nodes, tree->capacity, first + children))
    return false;
  qb_recorded_node *node = &tree->nodes[number];
  node->seconds = seconds;
  node->visited = true;
  tree->visits++;
  tree->count += children;
  memset(tree->nodes + first, 0, children * sizeof *node);
  for (size_t k = 0; k < children; k++) {
    size_t place = (size_t)qb_cursor_integer(cursor);
    if (place < first || place >= tree->count || tree->nodes[place].bytes > 0)
      return false;
    qb_recorded_node *child = &tree->nodes[place];
    child->bound = qb_cursor_number(cursor);
    child->bytes = (double)qb_cursor_integer(cursor);
    child->warm_bytes = (double)qb_cursor_integer(cursor);
    child->next_sibling = node->first_child;
    node->first_child = (int64_t)place;
    cursor->failed |= isnan(child->bound) || child->bytes <= 0 || child->warm_bytes < 0;
  }
  return !cursor->failed;
}

qb_code qb_recorded_tree_read(const char *path, qb_recorded_tree *tree, qb_error *error) {
  *tree = (qb_recorded_tree){.count = 1};
  if (!QB_RESERVE(tree->nodes, tree->capacity, 1))
    return qb_out_of_memory(error, "the tree");
  tree->nodes[0] = (qb_recorded_node){.bound = -INFINITY};
  char *bytes = NULL;
  qb_cursor cursor = {0};
  QB_TRY(qb_bytes_load(path, &bytes, &cursor.left, error));
  cursor.at = bytes;
  const char *title = qb_cursor_take(&cursor, strlen(RECORDING_TITLE));
  bool whole = title && memcmp(title, RECORDING_TITLE, strlen(RECORDING_TITLE)) == 0;
  while (whole && cursor.left > 0)
    whole = read_visit(&cursor, tree);
  free(bytes);
  if (!whole || tree->visits == 0)
    return qb_fail(error, QB_ERROR_INPUT, "%s: not a whole tree of version 1 from record-tree",
                   path);
  return QB_OK;
}

qb_code qb_recorded_tree_repeat(qb_recorded_tree *tree, int copies, qb_error *error) {
  size_t each = tree->count - 1;
  if (!QB_RESERVE(tree->nodes, tree->capacity, 1 + each * (size_t)copies))
    return qb_out_of_memory(error, "the tree");
  qb_recorded_node *nodes = tree->nodes;
  int64_t first = nodes[0].first_child, last = first;
  while (nodes[last].next_sibling > 0)
    last = nodes[last].next_sibling;
  for (int copy = 1; each > 0 && copy < copies; copy++) {
    int64_t shift = (int64_t)tree->count - 1;
    for (size_t k = 1; k <= each; k++) {
      qb_recorded_node node = nodes[k];
      node.first_child += node.first_child > 0 ? shift : 0;
      node.next_sibling += node.next_sibling > 0 ? shift : 0;
      nodes[tree->count++] = node;
    }
    nodes[last + shift].next_sibling = nodes[0].first_child;
    nodes[0].first_child = first + shift;
  }
  tree->visits += (tree->visits - 1) * (copies - 1);
  return QB_OK;
}
