unit_tests += {
  'options': files('test_options.c'),
  'contract': files('test_contract.c'),
  'report': files('test_report.c') + file_sources,
  'enumeration': files('test_enumeration.c') + support_sources + switch_sources,
  'reductions': files('test_reductions.c') + support_sources + switch_sources,
  'memory': files('test_memory.c') + support_sources,
}
unit_link_args += {'memory': ['-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc']}
