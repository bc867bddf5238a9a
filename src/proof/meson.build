solving_sources += files('certificate.c', 'packer.c')
