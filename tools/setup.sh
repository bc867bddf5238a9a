# Set-up shared by the scripts in tools/ and by .ci/run, which source this file.
# It never reads standard input, and writes only to standard error.
# QB_JOBS limits how many processes build or test at once.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
jobs=${QB_JOBS:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

build_packages=(
  gcc libc6-dev pkg-config python3 meson ninja-build libopenblas-dev liblapacke-dev libglpk-dev
  libgmp-dev libjansson-dev zlib1g-dev uthash-dev libnauty-dev libamplsolver-dev libcmocka-dev
  libsuitesparse-dev libopenmpi-dev openmpi-bin
)
lint_packages=(clang-format clang-tidy python3-venv)
venv=$root/build/venv

# has_header PATH...: whether the compiler finds any of them.
has_header() {
  local path
  for path in "$@"; do
    echo "#include <$path>" | ${CC:-cc} ${CPPFLAGS:-} ${CFLAGS:-} -E - >/dev/null && return
  done
  return 1
}

# has_function NAME LIBRARY
has_function() {
  echo "char $1(void); int main(void) { return $1(); }" |
    ${CC:-cc} ${CFLAGS:-} ${LDFLAGS:-} -x c - "-l$2" -o /dev/null
}

# These two follow meson.build where there is no .pc file.
has_bare_openblas() {
  has_header {,openblas/}cblas.h && has_function openblas_get_parallel openblas
}

has_bare_lapacke() {
  has_header {,lapacke/,openblas/}lapacke.h &&
    { has_function LAPACKE_dsyevd_work openblas || has_function LAPACKE_dsyevd_work lapacke; }
}

# Asks for what a Debian package provides, not for the package, so that it works on any system.
provided() {
  case $1 in
    gcc) command -v cc || command -v "${CC:-cc}" ;;
    libc6-dev) has_header stdio.h ;;
    ninja-build) command -v ninja ;;
    python3-venv) python3 -c 'import ensurepip' ;;
    libglpk-dev) has_header glpk.h ;;
    libamplsolver-dev) has_header {ampl-netlib-solvers,asl}/nlp.h ;;
    libsuitesparse-dev) has_header {suitesparse/,}ldl.h ;;
    uthash-dev) has_header uthash.h ;;
    libgmp-dev) pkg-config --exists gmp || has_header gmp.h ;;
    libopenblas-dev) pkg-config --exists openblas || has_bare_openblas ;;
    liblapacke-dev) pkg-config --exists lapacke || has_bare_lapacke ;;
    libnauty-dev) pkg-config --exists nauty || has_header {,nauty/}nausparse.h ;;
    libopenmpi-dev) command -v mpicc ;;
    openmpi-bin) command -v mpirun ;;
    zlib1g-dev) pkg-config --exists zlib ;;
    libclang-rt-dev) compgen -G "$(clang -print-runtime-dir)/libclang_rt.fuzzer*" ;;
    lib*-dev) local name=${1#lib} && pkg-config --exists "${name%-dev}" ;;
    *) command -v "$1" ;;
  esac >/dev/null 2>&1
}

missing_among() {
  local package
  for package in "$@"; do
    provided "$package" || printf '%s ' "$package"
  done
}

install_with_apt() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300)
  command -v apt-get >/dev/null || return 1
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || return 1
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing $*"
  # One unreachable source fails the update, though the others may have all that is needed.
  "${apt[@]}" update || true
  "${apt[@]}" install --no-install-recommends "$@"
}

# require PACKAGE...
require() {
  local missing
  missing=$(missing_among "$@")
  [ -n "$missing" ] || return 0
  install_with_apt $missing && missing=$(missing_among "$@")
  [ -n "$missing" ] || return 0
  echo "Please install these packages, or your system's equivalents: $missing"
  return 1
}

# Meson stores absolute paths, so a build folder is of no use in a moved or copied checkout.
is_configured() {
  [ -f "$1/build.ninja" ] && grep -qsF "\"$root\"" "$1/meson-info/meson-info.json"
}

# configure FOLDER [MESON OPTION...]: the options apply only if the folder is new.
configure() {
  local folder=$1
  shift
  require "${build_packages[@]}" || return
  is_configured "$folder" && return
  rm -rf "$folder"/meson-private "$folder"/build.ninja
  meson setup "$folder" "$root" "$@"
}

# build FOLDER [TARGET...]: silent if there is nothing to do.
build() {
  if is_configured "$1" && [[ $(ninja -n -C "$@" 2>&1) == *'no work to do'* ]]; then
    return
  fi
  configure "$1" && ninja -j "$jobs" -C "$@"
}

# Installs tools/requirements.txt into $venv.
python_packages() {
  local listed=$root/tools/requirements.txt
  cmp -s "$listed" "$venv/installed" && return
  require python3-venv && python3 -m venv --clear "$venv" &&
    "$venv/bin/pip" install -q --disable-pip-version-check --no-compile -r "$listed" &&
    cp "$listed" "$venv/installed"
}

# Runs one of the functions above while no other call in this checkout does.
set_up() {
  (
    if command -v flock >/dev/null; then flock 9; fi
    "$@"
  ) 9<"$root/tools/setup.sh" </dev/null >&2 || exit 1
}
