# tools/fuzz links these with libFuzzer. In any other build they replay the files they are given.
fuzzing = '-fsanitize=fuzzer-no-link' in get_option('c_args')
fuzz_programs = []
foreach name, needs : {'model': ampl, 'solution': reading, 'check': checking, 'checkpoint': quadbound}
  fuzz_programs += executable(
    'fuzz-' + name,
    ['fuzz_@0@.c'.format(name), 'target.c'] + (fuzzing ? [] : ['replay.c']),
    include_directories: '..',
    dependencies: [needs, dependency('threads')],
    c_args: '-DQB_SOURCE_ROOT="@0@"'.format(meson.project_source_root()),
    link_args: fuzzing ? ['-fsanitize=fuzzer'] : [],
    build_by_default: false,
  )
endforeach
alias_target('fuzz-programs', fuzz_programs)
test_programs += fuzz_programs
