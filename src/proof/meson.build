solving_sources += files('certificate.c')
