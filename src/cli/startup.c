// Keeps OpenBLAS from starting threads that the search never uses.
//
// While it is loaded, before main, it starts one for each processor that the process may run on,
// and they spin for longer than a small model takes. Its environment variable cannot be set that
// early, so the process is held to one processor until all libraries are loaded.
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): declares the affinity calls
#include <sched.h>

#if defined(__linux__) && defined(__GLIBC__)

static cpu_set_t allowed;

static void hold_to_one_processor(void) {
  int current = sched_getcpu();
  if (current < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
    return;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET((size_t)current, &one);
  (void)sched_setaffinity(0, sizeof one, &one);
}

// The loader calls this before the libraries' constructors, and the program's own after them.
__attribute__((section(".preinit_array"),
               used)) static void (*before_libraries)(void) = hold_to_one_processor;

__attribute__((constructor)) static void after_libraries(void) {
  if (CPU_COUNT(&allowed) > 0)
    (void)sched_setaffinity(0, sizeof allowed, &allowed);
}

#endif
