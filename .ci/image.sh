#!/usr/bin/env bash
# Builds docker/Dockerfile with buildah, runs the image, and has the given optverify binary call it.
# No base image is pulled: the builder is an empty image with this machine's toolchain mounted into it.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/common.sh
client=$1
buildah=(buildah --root "$scratch/storage" --runroot "$scratch/run" --storage-driver vfs)
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker

step "The image"
cargo fetch --locked --quiet
builder=$("${buildah[@]}" from scratch)
root=$("${buildah[@]}" mount "$builder")
mkdir -p "$root/usr" "$root/tmp" target/image
for folder in bin lib lib64; do ln -s "usr/$folder" "$root/$folder"; done
"${buildah[@]}" config --env PATH=/rust/bin:/usr/bin --env CARGO_HOME=/cargo --env CARGO_NET_OFFLINE=true "$builder"
# What is tested is the Dockerfile and the static link, so the build need not be optimized.
"${buildah[@]}" config --env CARGO_PROFILE_DIST_OPT_LEVEL=0 --env CARGO_PROFILE_DIST_LTO=off "$builder"
"${buildah[@]}" commit --quiet "$builder" builder
"${buildah[@]}" build --pull=false --build-arg BUILDER=localhost/builder --tag optverify --file docker/Dockerfile \
  --volume /usr:/usr:ro --volume /etc/alternatives:/etc/alternatives:ro --volume "$(rustc --print sysroot):/rust:ro" \
  --volume "${CARGO_HOME:-$HOME/.cargo}:/cargo" --volume "$PWD/target/image:/build" .

"${buildah[@]}" inspect --type image --format '{{.Docker.Config.User}} {{.Docker.Config.Healthcheck.Test}}' optverify |
  grep -F '65532:65532 [CMD /optverify health]'
container=$("${buildah[@]}" from localhost/optverify)
start_server "${buildah[@]}" run --env OPTVERIFY_LISTEN=127.0.0.1:0 "$container" /optverify serve
"$client" check examples/workshop.mps examples/workshop-optimal.json --server "$address"
"${buildah[@]}" run --env "OPTVERIFY_LISTEN=$address" "$container" /optverify health
# The signal ends buildah, which takes the server along and reports the signal rather than the server's exit code.
stop_server || true
