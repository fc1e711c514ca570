# shellcheck shell=bash
# Takes packages and sources of any Debian release and architecture from this machine's own mirror, without installing
# them: a foreign package that is installed upgrades the machine's C library. Sourced from the top folder.

# What takes long to fetch or build and does not change with hartwave's source. It may be deleted at any time.
ports=${HARTWAVE_PORTS:-${XDG_CACHE_HOME:-$HOME/.cache}/hartwave/ports}

debian_mirror() {
  local release
  release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016 # The variables are apt's.
  apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
    awk -v release="$release" '$1 == release && $2 ~ /debian\/?$/ && !found++ { print $2 } END { exit !found }' ||
    { echo "ports: apt has no Debian mirror for this machine's release" >&2 && return 2; }
}

# private_apt RELEASE ARCHITECTURE ARGUMENT...: apt-get, with lists of its own and nothing installed.
private_apt() {
  local release=$1 architecture=$2 state=$ports/apt/$1-$2
  shift 2
  local apt=(apt-get -qq -o Acquire::Retries=3 -o Acquire::Languages=none -o Debug::NoLocking=1
    -o APT::Sandbox::User="$(id -un)" -o APT::Architecture="$architecture" -o APT::Architectures="$architecture"
    -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state/cache"
    -o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts=/dev/null)
  # A mirror drops the old version of a package that is updated, so the lists are kept for a day.
  if [[ -z $(find "$state/updated" -mtime 0 2>/dev/null) ]]; then
    local mirror
    mirror=$(debian_mirror)
    mkdir -p "$state/lists/partial" "$state/cache/archives/partial"
    printf "%s [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main\n" deb deb-src \
      >"$state/sources.list"
    : >"$state/status"
    "${apt[@]}" update --error-on=any </dev/null
    touch "$state/updated"
  fi
  "${apt[@]}" "$@" </dev/null
}

# unpack_packages RELEASE ARCHITECTURE FOLDER PACKAGE...: only these, without what they depend on.
unpack_packages() {
  local release=$1 architecture=$2 folder=$3 downloads package
  shift 3
  downloads=$(mktemp -d)
  (cd "$downloads" && private_apt "$release" "$architecture" download "$@")
  mkdir -p "$folder"
  for package in "$downloads"/*.deb; do dpkg --extract "$package" "$folder"; done
  rm -r "$downloads"
}

# unpack_source PACKAGE FOLDER RELEASE: with Debian's fixes.
unpack_source() {
  local downloads
  downloads=$(mktemp -d)
  (cd "$downloads" && private_apt "$3" amd64 source --download-only --only-source "$1")
  rm -rf "$2"
  dpkg-source --no-copy --no-check -q --extract "$downloads"/*.dsc "$2" >/dev/null
  rm -r "$downloads"
}
