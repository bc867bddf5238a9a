// Stands in for libFuzzer: runs a target on the files that are named, and says what became of each.
#include "fuzz/target.h"

#include <stdio.h>

enum { LARGEST_INPUT = 1 << 20 };

int main(int count, char **arguments) {
  static char bytes[LARGEST_INPUT];
  (void)LLVMFuzzerInitialize(&count, &arguments);
  for (int k = 1; k < count; k++) {
    FILE *file = fopen(arguments[k], "rb");
    size_t size = file ? fread(bytes, 1, sizeof bytes, file) : 0;
    QB_REQUIRE(size > 0 && size < sizeof bytes && fclose(file) == 0, arguments[k]);
    bool accepted = qb_fuzz((unsigned char)bytes[0], bytes + 1, size - 1);
    (void)printf("%s %s\n", accepted ? "accepted" : "refused", arguments[k]);
    (void)fflush(stdout);
  }
  return 0;
}
