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
jansson = dependency('jansson')
amd = compiler.find_library('amd')
ldl = compiler.find_library('ldl')
glpk = compiler.find_library('glpk', has_headers: ['glpk.h'])
gmp = dependency('gmp', method: 'pkg-config', required: false)
if not gmp.found()
  gmp = compiler.find_library('gmp', has_headers: ['gmp.h'])
endif

# Many systems have no .pc file for these three. OpenBLAS may hold LAPACKE itself.
openblas = dependency('openblas', method: 'pkg-config', required: false)
if not openblas.found()
  openblas = compiler.find_library('openblas')
endif
lapacke = dependency('lapacke', method: 'pkg-config', required: false)
if not lapacke.found()
  in_openblas = compiler.has_function('LAPACKE_dsyevd_work', dependencies: openblas)
  lapacke = in_openblas ? openblas : compiler.find_library('lapacke')
endif
nauty = dependency('nauty', method: 'pkg-config', required: false)
if not nauty.found()
  nauty = compiler.find_library('nauty')
endif

# The sources include each of these headers through a macro, as systems keep them in different folders.
# The symbol tells OpenBLAS's cblas.h from any other.
foreach macro, header : {
  'QB_CBLAS_H': [openblas, 'openblas_get_parallel', ['cblas.h', 'openblas/cblas.h']],
  'QB_LAPACKE_H': [lapacke, 'LAPACKE_dsyevd_work', ['lapacke.h', 'lapacke/lapacke.h', 'openblas/lapacke.h']],
  'QB_AMD_H': [amd, 'amd_order', ['suitesparse/amd.h', 'amd.h']],
  'QB_LDL_H': [ldl, 'ldl_numeric', ['suitesparse/ldl.h', 'ldl.h']],
  'QB_NAUSPARSE_H': [nauty, 'nausparse_freedyn', ['nausparse.h', 'nauty/nausparse.h']],
}
  found = ''
  foreach path : header[2]
    if found == '' and compiler.has_header_symbol(path, header[1], dependencies: header[0])
      found = path
    endif
  endforeach
  assert(found != '', 'none of these headers declares @0@: @1@'.format(header[1], ', '.join(header[2])))
  add_project_arguments('-D@0@="@1@"'.format(macro, found), language: 'c')
endforeach

if compiler.has_header('asl/nlp.h') and not compiler.has_header('ampl-netlib-solvers/nlp.h')
  asl = compiler.find_library('asl', required: get_option('ampl'))
  add_project_arguments('-DQB_NLP_H="asl/nlp.h"', language: 'c')
else
  # Debian's shared copy does not declare that it needs libm, and can crash the loader.
  asl = compiler.find_library(
    'amplsolver',
    has_headers: ['ampl-netlib-solvers/nlp.h'],
    required: get_option('ampl'),
    static: true,
  )
  add_project_arguments('-DQB_NLP_H="ampl-netlib-solvers/nlp.h"', language: 'c')
endif
includes = include_directories('include', 'src')

# Each folder adds its files to one of these lists. It may include only the folders before it, which
# tools/lint checks.
reading_sources = []
solving_sources = []
ampl_sources = []
cli_sources = []
check_sources = []
foreach folder : [
  'base', 'model', 'io', 'ampl', 'generate', 'linalg', 'numeric', 'problem', 'subsolvers', 'lemma',
  'presolve', 'tree', 'propagate', 'heuristics', 'convex', 'lattice', 'perspective', 'lp', 'socp', 'symmetry', 'qap', 'roof', 'cuts', 'sdp',
  'search', 'proof', 'report', 'api', 'cli', 'ranks', 'check',
]
  subdir('src' / folder)
endforeach

# Models and files alone. This is all of the library that the checker links.
reading_needs = [math, zlib]
reading_library = static_library(
  'reading',
  reading_sources,
  include_directories: includes,
  dependencies: reading_needs,
  gnu_symbol_visibility: 'hidden',
)
reading = declare_dependency(
  link_with: reading_library,
  include_directories: includes,
  dependencies: reading_needs,
)

solving_needs = [reading, vector_path, threads, openblas, lapacke, glpk, gmp, amd, ldl, nauty]
solving_library = static_library(
  'quadbound',
  solving_sources,
  dependencies: solving_needs,
  gnu_symbol_visibility: 'hidden',
)
quadbound = declare_dependency(link_with: solving_library, dependencies: solving_needs)

# Only the programs read AMPL's files.
ampl = declare_dependency(
  link_with: static_library('ampl', ampl_sources, dependencies: [reading, asl]),
  dependencies: [asl, reading, compiler.find_library('dl', required: false)],
)

# The programs hold their own copy of the library, so they run wherever they are put.
commands_need = [quadbound, ampl, jansson]
commands = declare_dependency(
  link_whole: static_library('commands', cli_sources, dependencies: commands_need),
  dependencies: commands_need,
)
# A wheel has copies of them within its package.
installs = not get_option('wheel')
solver = executable('quadbound', 'src/cli/main.c', dependencies: commands, install: installs)

# The checker links nothing that bounds or searches.
checking = declare_dependency(
  link_with: static_library('checking', check_sources, dependencies: [reading, gmp]),
  dependencies: [reading, gmp, threads],
)
checker_needs = [checking, ampl, jansson]
checker = executable('quadbound-check', 'src/check/main.c', dependencies: checker_needs, install: installs)

# The shared library is made of the objects of the static ones.
exports = custom_target(
  'exports',
  input: ['src/api/exports.awk', 'include/quadbound.h'],
  output: 'exports.map',
  command: [find_program('awk'), '-f', '@INPUT@'],
  capture: true,
)
public_library = {
  'link_whole': [reading_library, solving_library],
  'dependencies': solving_needs,
  'link_args': compiler.get_linker_id() == 'ld64' ? [] : '-Wl,--version-script=' + exports.full_path(),
  'link_depends': exports,
  'install': true,
}
if get_option('wheel')
  subdir('src/python')
  subdir_done()
endif
# Releases only add to the interface, so the soname stays.
shared = shared_library('quadbound', kwargs: public_library, version: meson.project_version(), soversion: 0)
install_headers('include/quadbound.h')
install_man('docs/man/quadbound.1', 'docs/man/quadbound-check.1')
import('pkgconfig').generate(
  name: 'quadbound',
  description: 'Global optimization of nonconvex quadratic programs',
  libraries: ['-L${libdir}', '-lquadbound'],
)
products = [solver, checker, shared]

# Only this program links MPI.
mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')
if mpi.found()
  products += executable('quadbound-mpi', ranks_sources, dependencies: [commands, mpi], install: true)
endif
alias_target('products', products)

# The simulation of many ranks needs no MPI, and is not installed.
subdir('tools/simulation')
executable('record-tree', record_sources, dependencies: commands)
executable('replay-tree', replay_sources, dependencies: quadbound)

executable('name-path', 'tests/linalg/name_path.c', dependencies: [vector_path, reading])

# Each folder of tests adds entries `name: [files]`, one for each cmocka program.
unit_tests = {}
unit_link_args = {}
foreach folder : [
  'support',
  'linalg',
  'io',
  'subsolvers',
  'proof',
  'relaxations',
  'heuristics',
  'api',
  'search',
]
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
  subdir('tests/fuzz')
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
