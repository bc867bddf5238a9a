// The replay-tree program: prints how a recorded tree would fare on many ranks.
#include "cluster.h"

#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char HELP[] =
    "Usage: replay-tree [FLAGS] TREE RANKS...\n"
    "\n"
    "Simulates the search in TREE, from record-tree, on each number of ranks.\n"
    "\n"
    "  --latency SECONDS  that a message is on its way (default 5e-6)\n"
    "  --bandwidth BYTES  a second, for each rank (default 1e9)\n"
    "  --message SECONDS  to send a message, and to receive one (default 5e-6)\n"
    "  --entry SECONDS    for the coordinator to enter an opened or ended node (default 5e-7)\n"
    "  --copies N         repeat all below the root so many times (default 1)\n"
    "  --visit SECONDS    scale all visits to this mean (default: as recorded)\n"
    "  --warm BYTES       give each node a warm start of this size (default: as recorded)\n";

enum { LATENCY, BANDWIDTH, MESSAGE, ENTRY, COPIES, VISIT, WARM, SETTINGS };
enum { LARGEST_COUNT = 1 << 20, EXIT_REFUSED = 2 };

// NaN unless it is a finite number, and not negative.
static double amount(const char *text) {
  char *end = NULL;
  double value = strtod(text, &end);
  return end > text && *end == '\0' && isfinite(value) && value >= 0 ? value : NAN;
}

static bool is_count(double value) {
  return value >= 1 && value <= LARGEST_COUNT && value == floor(value);
}

static bool parse(int argc, char **argv, double settings[SETTINGS]) {
  static const struct option FLAGS[] = {{"latency", required_argument, NULL, LATENCY},
                                        {"bandwidth", required_argument, NULL, BANDWIDTH},
                                        {"message", required_argument, NULL, MESSAGE},
                                        {"entry", required_argument, NULL, ENTRY},
                                        {"copies", required_argument, NULL, COPIES},
                                        {"visit", required_argument, NULL, VISIT},
                                        {"warm", required_argument, NULL, WARM},
                                        {0}};
  for (int flag; (flag = getopt_long(argc, argv, "", FLAGS, NULL)) >= 0;) {
    if (flag >= SETTINGS || isnan(amount(optarg)))
      return false;
    settings[flag] = amount(optarg);
  }
  for (int k = optind + 1; k < argc; k++)
    if (!is_count(amount(argv[k])))
      return false;
  return optind + 1 < argc && is_count(settings[COPIES]) && settings[BANDWIDTH] > 0 &&
         settings[VISIT] != 0;
}

// Returns the seconds of all visits.
static double rescale(qb_recorded_tree *tree, const double settings[SETTINGS]) {
  double total = 0, warm = 0, visits = (double)tree->visits;
  for (size_t k = 0; k < tree->count; k++)
    total += tree->nodes[k].seconds;
  double factor = settings[VISIT] > 0 ? settings[VISIT] * visits / total : 1;
  for (qb_recorded_node *node = tree->nodes; node < tree->nodes + tree->count; node++) {
    node->seconds *= factor;
    node->warm_bytes = settings[WARM] >= 0 ? settings[WARM] : node->warm_bytes;
    warm += node->visited ? node->warm_bytes : 0;
  }
  (void)printf("Simulated: %" PRId64 " visits of %.3g s (%.3g times as recorded), with warm starts "
               "of %.0f bytes\n",
               tree->visits, factor * total / visits, factor, warm / visits);
  return factor * total;
}

static bool show(const qb_recorded_tree *tree, double total, int ranks, qb_costs costs) {
  qb_replay replay = qb_replay_on_ranks(tree, ranks, costs);
  if (replay.visits != tree->visits) {
    (void)fprintf(stderr, "replay-tree: %d ranks come to rest with nodes left\n", ranks);
    return false;
  }
  (void)printf("%6d %10.4g %9.1f %9.1f %11.1f%% %10" PRId64 " %10.1f\n", ranks, replay.seconds,
               total / replay.seconds, total / qb_replay_ideally(tree, ranks),
               100 * replay.coordinator_seconds / replay.seconds, replay.messages,
               replay.gift_bytes / 1e6);
  return true;
}

int main(int argc, char **argv) {
  double settings[SETTINGS] = {5e-6, 1e9, 5e-6, 5e-7, 1, -1, -1};
  if (!parse(argc, argv, settings)) {
    (void)fputs(HELP, stderr);
    return EXIT_REFUSED;
  }
  qb_recorded_tree tree;
  qb_error error;
  if (qb_recorded_tree_read(argv[optind], &tree, &error) != QB_OK ||
      qb_recorded_tree_repeat(&tree, (int)settings[COPIES], &error) != QB_OK) {
    (void)fprintf(stderr, "replay-tree: %s\n", error.message);
    free(tree.nodes);
    return EXIT_REFUSED;
  }
  double total = rescale(&tree, settings);
  qb_costs costs = {settings[LATENCY], settings[BANDWIDTH], settings[MESSAGE], settings[ENTRY]};
  (void)printf("%6s %10s %9s %9s %12s %10s %10s\n", "ranks", "seconds", "speed-up", "ideal",
               "coordinator", "messages", "MB moved");
  bool ended = true;
  for (int k = optind + 1; ended && k < argc; k++)
    ended = show(&tree, total, (int)amount(argv[k]), costs);
  free(tree.nodes);
  return ended ? EXIT_SUCCESS : EXIT_FAILURE;
}
