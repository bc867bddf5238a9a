// Kills a search with SIGKILL at seeded moments, and resumes it each time. A moment is a count of
// writes or renames, so that it falls in the same kind of place on a machine of any speed.
#include "proof/draft.h"
#include "search/run.h"
#include "support/unit.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

// Saves are due twenty times a second. At this time for each visit, there are a few between two.
static const double VISIT_SECONDS = 0.015;
enum { ITEMS = 40, KILLS = 20, WRITES_PER_SAVE = 7 };

typedef enum place { IN_JOURNAL, IN_CHECKPOINT, BEFORE_RENAME, AFTER_RENAME, PLACES } place;

static place fatal_place;
static atomic_int countdown; // of passes through that place; 0 in the parent

static bool is_fatal(place here) {
  return countdown > 0 && here == fatal_place && --countdown == 0;
}

// The linker's --wrap sends the library's calls here, and dictates these names.
// NOLINTBEGIN(bugprone-reserved-identifier)
int __real_rename(const char *from, const char *to),
    __wrap_rename(const char *from, const char *to);
z_size_t __real_gzfwrite(const void *bytes, z_size_t size, z_size_t count, gzFile file),
    __wrap_gzfwrite(const void *bytes, z_size_t size, z_size_t count, gzFile file);
ssize_t __real_pwrite64(int file, const void *bytes, size_t count, off_t at),
    __wrap_pwrite64(int file, const void *bytes, size_t count, off_t at);

int __wrap_rename(const char *from, const char *to) {
  if (is_fatal(BEFORE_RENAME))
    (void)raise(SIGKILL);
  int failed = __real_rename(from, to);
  if (is_fatal(AFTER_RENAME))
    (void)raise(SIGKILL);
  return failed;
}

z_size_t __wrap_gzfwrite(const void *bytes, z_size_t size, z_size_t count, gzFile file) {
  if (!is_fatal(IN_CHECKPOINT))
    return __real_gzfwrite(bytes, size, count, file);
  (void)__real_gzfwrite(bytes, size, count / 2, file);
  (void)gzflush(file, Z_SYNC_FLUSH);
  return (z_size_t)raise(SIGKILL);
}

ssize_t __wrap_pwrite64(int file, const void *bytes, size_t count, off_t at) {
  if (countdown > 0)
    qb_pause(VISIT_SECONDS);
  if (!is_fatal(IN_JOURNAL))
    return __real_pwrite64(file, bytes, count, at);
  (void)__real_pwrite64(file, bytes, count / 2, at);
  return raise(SIGKILL);
}
// NOLINTEND(bugprone-reserved-identifier)

static qb_options *options_for(const char *resumed, const char *saved, int threads) {
  qb_options *options = QB_OPTIONS("resume", resumed, "checkpoint", saved, "checkpoint-interval",
                                   "0", "certificate", qb_in_folder("certificate.gz"));
  assert_ok(qb_options_set_integer(options, "threads", threads, NULL));
  return options;
}

static void solve_until_killed(const qb_model *model, qb_options *options, place where,
                               int passes) {
  pid_t child = fork();
  if (child == 0) {
    qb_result *result = NULL;
    fatal_place = where;
    countdown = passes;
    _exit((int)qb_solve(model, options, &result, NULL));
  }
  int status = 0;
  assert_int_equal(waitpid(child, &status, 0), child);
  assert_true(WIFSIGNALED(status));
  assert_int_equal(WTERMSIG(status), SIGKILL);
  qb_options_free(options);
}

static int note_nodes(const qb_progress *progress, void *nodes) {
  if (*(int64_t *)nodes < 0)
    *(int64_t *)nodes = progress->nodes;
  return 0;
}

// A second name for the checkpoint makes a run copy the journal, and so replace two files.
static void a_search_survives_twenty_kills(void **state) {
  (void)state;
  static const int MOST_PASSES[PLACES] = {12, 3 * WRITES_PER_SAVE, 3, 1};
  qb_model *model = qb_bushy_model(ITEMS);
  qb_random random = {8};
  for (int k = 0; k < KILLS; k++) {
    place where = (place)(k % PLACES);
    const char *path = qb_in_folder("search");
    bool renamed = access(path, F_OK) == 0 && where != IN_JOURNAL && k % 3 == 0;
    solve_until_killed(model,
                       options_for(path, renamed ? qb_in_folder("./search") : path, 1 + k % 3),
                       where, qb_random_between(&random, 1, MOST_PASSES[where]));
  }
  qb_options *options = options_for(qb_in_folder("search"), qb_in_folder("search"), 2);
  int64_t inherited = -1;
  qb_options_set_progress(options, note_nodes, &inherited);
  qb_result *resumed = NULL, *unbroken = NULL;
  qb_verdict verdict;
  assert_ok(qb_solve(model, options, &resumed, NULL));
  assert_ok(qb_solve(model, NULL, &unbroken, NULL));
  assert_true(inherited > 0);
  assert_int_equal(qb_result_status(resumed), QB_STATUS_OPTIMAL);
  assert_true(qb_result_objective(resumed) == qb_result_objective(unbroken));
  assert_true(qb_is_certified(model, qb_in_folder("certificate.gz"), resumed, &verdict));
  qb_result_free(resumed);
  qb_result_free(unbroken);
  qb_options_free(options);
  qb_model_free(model);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_search_survives_twenty_kills)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
