// Takes the place of asl.c in a build without the AMPL solver library.
#include "ampl/asl.h"

void qb_asl_translate(const qb_nl_source *source, FILE *records) {
  static const char CAUSE[] = "this build cannot read .nl files; install the AMPL solver library "
                              "(libamplsolver-dev) and build again";
  const qb_record record = {
      .kind = QB_RECORD_FAILURE, .choice = QB_ERROR_UNSUPPORTED, .text_size = sizeof CAUSE - 1};
  (void)source;
  (void)fwrite(&record, sizeof record, 1, records);
  (void)fputs(CAUSE, records);
}
