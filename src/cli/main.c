#include "cli/process.h"
#include "cli/program.h"

int main(int argc, char **argv) {
  qb_prepare_streams();
  return qb_run_program(argc, argv, NULL);
}
