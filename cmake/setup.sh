# shellcheck shell=bash
# Set-up shared by tests/run, cases/demo, perf/run and .ci/run. Source it; it sets $root.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cores=$(getconf _NPROCESSORS_ONLN)

# packages_of GROUP...: their names in packages.txt, each once.
packages_of() {
  awk -v groups=" $* " 'NF == 2 && index(groups, " " $1 " ") && !seen[$2]++ { print $2 }' \
    "$root/cmake/packages.txt"
}

# install_packages GROUP...: installs what is missing on Debian and Ubuntu; elsewhere lists it all.
install_packages() {
  local package missing=() as_root=()
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "Install your system's equivalents of these Debian packages, if the build misses any:" >&2
    packages_of "$@" | sed 's/^/  /' >&2
    return
  fi
  for package in $(packages_of "$@"); do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing these packages first: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. As root: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  # One unreachable source fails the update, though the others may hold all that is needed.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# configure FOLDER [CMAKE_OPTION...]: quiet unless it fails.
configure() {
  local folder=$1 log
  shift
  if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then set -- -G Ninja "$@"; fi
  if ! log=$(cmake -S "$root" -B "$folder" "$@" 2>&1); then
    echo "$log" >&2
    return 1
  fi
}

# build FOLDER [TARGET...]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$cores" ${1:+--target} "$@" >&2
}

# cached FOLDER VARIABLE: its value in that folder's CMake cache.
cached() {
  sed -n "s/^$2:[A-Z]*=//p" "$1/CMakeCache.txt"
}
