# Shared by tools/run, tools/test and .ci/run: installs packages and builds targets.
# Everything here reports on standard error, so that standard output holds results alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
venv=$build/venv

# Debian packages, by what they are needed for.
solver_packages=(g++ cmake ninja-build ccache pkg-config libeigen3-dev libopenblas-openmp-dev libfmt-dev
  libcli11-dev libtomlplusplus-dev libmuparser-dev nlohmann-json3-dev libpng-dev libcairo2-dev
  fonts-dejavu-core libhdf5-dev libzip-dev libyaml-cpp-dev libfftw3-dev libmatio-dev
  libtiff-dev)
generator_packages=(libmpfr-dev libboost-dev)
python_packages=(python3-dev python3-venv)
test_packages=(doctest-dev libmpc-dev libopenmpi-dev openmpi-bin "${python_packages[@]}")
lint_packages=(git clang-format clang-tidy-22)
embed_packages=(git gfortran dpkg-dev file)

# Installs those of the named packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    [[ -e $build/build.ninja ]] ||
      echo "This is not a Debian system. Make sure that it has the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  local states
  states=$(dpkg-query -W -f='${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "$package installed" <<<"$states" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
  # The next build must configure again, to find them.
  rm -f "$build/build.ninja"
}

# Installs Python packages into the build folder's own environment.
install_python_packages() {
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check "$@" >&2
}

configure() {
  # After an installation, forget any failed search for MPI.
  [[ -e $build/build.ninja ]] || set -- -U 'MPI*' "$@"
  cmake -S "$root" --preset default "$@" >&2
}

# Turns the Python package on, and installs what it needs along with the named packages.
configure_python() {
  install_python_packages "nanobind>=2.4,<3" numpy "$@"
  configure -DLIPSCAT_BUILD_PYTHON=ON -DPython_EXECUTABLE="$venv/bin/python"
}

# Builds the named targets, and stays silent if they are up to date.
build_targets() {
  local pending
  # Ninja always counts the search for new sources as work. So that is done first, and the dry run
  # reads the manifest under another name, which has no rule to remake it.
  pending=$(ninja -C "$build" build.ninja >/dev/null 2>&1 &&
    ninja -C "$build" -f /dev/stdin -n "$@" <<<"include build.ninja" 2>/dev/null) || configure
  [[ $pending == *"no work to do"* ]] || ninja -C "$build" "$@" >&2
}
