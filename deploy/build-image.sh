#!/usr/bin/env bash
# Builds the Dockerfile with buildah, which needs no engine. Arguments go to `buildah build`.
#
#   IMAGE  The name of the result. The default is localhost/tenterhook.
#   BASE   Another image with Python to start from. Where no registry can be reached, `debootstrap`
#          makes one from Debian's packages, which needs root.
set -euo pipefail
cd "$(dirname "$0")/.."

BOOTSTRAPPED=localhost/tenterhook-base
AUTHORITIES=/etc/ssl/certs/ca-certificates.crt

need() {
  command -v "$1" >/dev/null || { echo "$1 is needed. On Debian: apt-get install $1" >&2; exit 1; }
}

bootstrap() {
  need debootstrap
  tree=$(mktemp -d)
  trap 'rm -rf --one-file-system "$tree"' EXIT
  chmod 755 "$tree"
  debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates bookworm "$tree"
  rm "$tree"/var/cache/apt/archives/*.deb
  ln -s /usr/bin/python3 "$tree/usr/local/bin/python"
  printf '[global]\ncert = %s\n' "$AUTHORITIES" >"$tree/etc/pip.conf"
  local container
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$tree" /
  buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin "$container"
  buildah commit --quiet --rm "$container" "$BOOTSTRAPPED"
}

need buildah
# With these it also works inside a container, which may neither nest another nor raise a limit.
options=(--isolation "${BUILDAH_ISOLATION:-chroot}" --ulimit nofile=1024:1024 --ulimit nproc=1024:1024)
if [[ ${BASE:-} == debootstrap ]]; then
  buildah inspect --type image "$BOOTSTRAPPED" &>/dev/null || bootstrap
  # Such a network often has a mirror of PyPI, so during the build pip trusts what this machine does.
  options+=(--build-arg "BASE=$BOOTSTRAPPED" --pull-never --volume "$AUTHORITIES:$AUTHORITIES:ro")
elif [[ ${BASE:-} ]]; then
  options+=(--build-arg "BASE=$BASE")
fi
buildah build "${options[@]}" --tag "${IMAGE:-localhost/tenterhook}" "$@" .
