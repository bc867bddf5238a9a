run_sources = files('run.c') + draft_sources
unit_tests += {
  'threads': files('test_threads.c') + run_sources,
  'resume': files('test_resume.c') + run_sources,
  'kills': files('test_kills.c') + run_sources,
  'syncing': files('test_syncing.c') + run_sources,
  'nodes': files('test_nodes.c') + run_sources,
  'sub-search': files('test_sub_search.c'),
  'dispatch': files('test_dispatch.c') + dispatch_sources,
  'briefing': files('test_briefing.c') + briefing_sources,
  'machine': files('test_machine.c') + run_sources,
}
unit_link_args += {
  'kills': ['-Wl,--wrap=gzfwrite,--wrap=rename,--wrap=pwrite64'],
  'syncing': ['-Wl,--wrap=fsync,--wrap=rename'],
}
