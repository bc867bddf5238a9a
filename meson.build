project(
  'quadbound',
  'c',
  version: '0.1.0',
  meson_version: '>=0.56',
  default_options: ['c_std=c11', 'warning_level=3', 'optimization=3', 'debug=true'],
)

compiler = meson.get_compiler('c')
add_project_arguments(
  '-D_XOPEN_SOURCE=700',
  '-DQB_VERSION="@0@"'.format(meson.project_version()),
  compiler.get_supported_arguments(
    # The allowances for rounding count on each operation being rounded as it is written.
    '-ffp-contract=off',
    # These two change no result. They let loops with sqrt and comparisons be vectorised.
    '-fno-math-errno',
    '-fno-trapping-math',
    # Honours "omp simd" on reductions, and links no OpenMP.
    '-fopenmp-simd',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-Wvla',
  ),
  language: 'c',
)

compiler.has_header('uthash.h', required: true)
math = compiler.find_library('m')
threads = dependency('threads').partial_dependency(link_args: true)
zlib = dependency('zlib')
gmp = dependency('gmp')
jansson = dependency('jansson')
openblas = dependency('openblas')
lapacke = dependency('lapacke')
glpk = compiler.find_library('glpk', has_headers: ['glpk.h'])
includes = include_directories('include', 'src')

# Each folder adds its files to one of these lists. It may include only the folders before it, which
# tools/lint checks.
reading_sources = []
solving_sources = []
cli_sources = []
check_sources = []
foreach folder : [
  'base', 'model', 'io', 'generate', 'linalg', 'presolve', 'relax', 'bound', 'primal', 'search',
  'proof', 'api', 'cli', 'check',
]
  subdir('src' / folder)
endforeach

# Models and files alone. This is all of the library that the checker links.
reading_needs = [math, zlib]
reading = declare_dependency(
  link_with: static_library(
    'reading',
    reading_sources,
    include_directories: includes,
    dependencies: reading_needs,
    gnu_symbol_visibility: 'hidden',
  ),
  include_directories: includes,
  dependencies: reading_needs,
)

solving_needs = [reading, threads, openblas, lapacke, glpk, gmp]
quadbound = declare_dependency(
  link_with: static_library(
    'quadbound',
    solving_sources,
    dependencies: solving_needs,
    gnu_symbol_visibility: 'hidden',
  ),
  dependencies: solving_needs,
)

executable('quadbound', cli_sources, dependencies: [quadbound, jansson])

# The checker links nothing that bounds or searches.
checking = declare_dependency(
  link_with: static_library('checking', check_sources, dependencies: [reading, gmp]),
  dependencies: [reading, gmp],
)
executable('quadbound-check', 'src/check/main.c', dependencies: [checking, jansson])

# Each folder of tests adds entries `name: [files]`, one for each cmocka program.
unit_tests = {}
unit_link_args = {}
foreach folder : ['support', 'linalg', 'io', 'presolve', 'proof', 'bound', 'primal', 'api']
  subdir('tests' / folder)
endforeach
cmocka = dependency('cmocka', required: false)
if cmocka.found()
  # The programs share many files. This compiles each once, and a program takes its own objects.
  # Folders share a file through a variable: two paths to it would be two files to Meson.
  test_sources = []
  foreach name, sources : unit_tests
    test_sources += sources
  endforeach
  test_objects = static_library(
    'tests',
    test_sources,
    include_directories: 'tests',
    dependencies: [quadbound, checking, cmocka],
    c_args: '-DQB_SOURCE_ROOT="@0@"'.format(meson.current_source_dir()),
    build_by_default: false,
  )
  test_programs = []
  foreach name, sources : unit_tests
    program = executable(
      'test-' + name,
      objects: test_objects.extract_objects(sources),
      dependencies: [quadbound, checking, cmocka],
      link_args: unit_link_args.get(name, []),
      build_by_default: false,
    )
    test(name, program, timeout: 900)
    test_programs += program
  endforeach
  alias_target('test-programs', test_programs)
endif
