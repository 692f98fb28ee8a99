# Shared by tools/run, tools/test and .ci/run: installs packages and builds targets.
# Everything here reports on standard error, so that standard output holds results alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian packages, by what they are needed for.
solver_packages=(g++ cmake ninja-build pkg-config libeigen3-dev libopenblas-openmp-dev libfmt-dev
  libcli11-dev libtomlplusplus-dev libmuparser-dev nlohmann-json3-dev libpng-dev libcairo2-dev
  fonts-dejavu-core libhdf5-dev)
generator_packages=(libmpfr-dev libboost-dev)
benchmark_packages=(libfftw3-dev)
test_packages=(doctest-dev)

# Installs those of the named packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not a Debian system. Make sure that it has the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
