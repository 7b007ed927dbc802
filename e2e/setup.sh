# shellcheck shell=bash
# Installs what the tests, the benchmark and the linters need. Sourced by their scripts.

e2e=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(dirname "$e2e")
export SS7LAB_E2E_CACHE=${SS7LAB_E2E_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ss7lab-e2e}
venv=$SS7LAB_E2E_CACHE/venv-$(cksum <"$e2e/requirements.txt" | cut -d' ' -f1)
osmo_stp=$SS7LAB_E2E_CACHE/osmo-stp/run
PATH=$PATH:/usr/sbin:/sbin:${CARGO_HOME:-$HOME/.cargo}/bin
mkdir -p "$SS7LAB_E2E_CACHE"

say() {
    echo "== $*" >&2
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif sudo -n true 2>/dev/null; then
        sudo -n --preserve-env=http_proxy,https_proxy,no_proxy "$@"
    else
        say "cannot run $1: it needs root, or sudo"
        return 1
    fi
}

# Call it before installing in the background, where sudo could not ask for a password.
ask_for_sudo() {
    if ((EUID != 0)) && [[ -t 0 ]] && command -v sudo >/dev/null; then
        sudo -v -p "Password for %u, to install Debian packages for the tests: " || true
    fi
}

# Prints those of the named Debian packages that are not installed.
missing_packages() {
    local package
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            echo "$package"
    done
}

install_packages() {
    local missing apt=(apt-get -qq -o DPkg::Lock::Timeout=300)
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    say "installing ${missing[*]}"
    # A third party's broken repository fails the update, but not the installation.
    as_root "${apt[@]}" update || true
    as_root env DEBIAN_FRONTEND=noninteractive "${apt[@]}" install -y --no-install-recommends \
        "${missing[@]}" >/dev/null
}

# Rust links with it, and SQLite is built with it.
install_c_compiler() {
    command -v cc >/dev/null || { ask_for_sudo && install_packages gcc libc6-dev; }
}

# A virtual environment with the pinned packages, and gRPC stubs for the protos as they are now.
install_python() {
    if [[ ! -e $venv/complete ]]; then
        say "installing Python packages in $venv"
        python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
        python3 -m venv --clear "$venv"
        "$venv/bin/pip" install -q --disable-pip-version-check -r "$e2e/requirements.txt"
        touch "$venv/complete"
    fi
    mkdir -p "$e2e/generated"
    "$venv/bin/python" -m grpc_tools.protoc -I "$root/proto" --{python,pyi,grpc_python}_out="$e2e/generated" \
        "$root"/proto/ss7lab/*/v1/*.proto
}

debian_mirror() {
    # shellcheck disable=SC2016 # The format is apt's own.
    apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | grep -m1 -E '^(https?|file):'
}

# osmo-stp 2.1.0 is in Debian 13. Its packages are only unpacked, and it is run by their own
# dynamic loader, so it needs no chroot and no root.
install_osmo_stp() {
    [[ ! -x $osmo_stp ]] || return 0
    local folder=${osmo_stp%/*} mirror package loader
    install_packages debootstrap || return
    mirror=$(debian_mirror) || { as_root apt-get -qq update; mirror=$(debian_mirror); } || return
    say "fetching osmo-stp from Debian 13"
    as_root debootstrap --download-only --variant=minbase --include=osmo-stp trixie \
        "$folder.download" "$mirror" >"$folder.log" || { tail "$folder.log" >&2 && return 1; }
    for package in "$folder.download"/var/cache/apt/archives/{lib,osmo,zlib}*.deb; do
        dpkg-deb -x "$package" "$folder" || return
    done
    as_root rm -rf "$folder.download"
    loader=$(echo "$folder"/usr/lib/*-linux-gnu*/ld-linux*.so.*)
    printf '#!/bin/bash\nexec %q --library-path %q %q "$@"\n' \
        "$loader" "${loader%/*}" "$folder/usr/bin/osmo-stp" >"$osmo_stp"
    chmod +x "$osmo_stp"
}

install_stand_ins() {
    docker info >/dev/null 2>&1 || return 0
    "$e2e/stand-ins/build" debian >/dev/null && "$e2e/stand-ins/build" postgres >/dev/null
}

peer_packages=(chromium libss7-dev dahdi-source postgresql tshark kmod iproute2 libusrsctp-dev)
# These build and check the Debian package.
peer_packages+=(debhelper lintian systemd)
# Debian has the guest kernel for this architecture alone.
[[ $(uname -m) != x86_64 ]] || peer_packages+=(user-mode-linux)

peers_are_installed() {
    [[ -x $osmo_stp && -z $(missing_packages "${peer_packages[@]}") ]]
}

# The tests name each peer that is missing, so a failure here stops nothing.
install_peers() {
    install_packages "${peer_packages[@]}" || say "some peers could not be installed"
    install_osmo_stp || say "osmo-stp could not be installed"
    install_stand_ins || say "the stand-ins for Docker's public images could not be made"
}

# Where cargo puts its builds.
target_folder() {
    local metadata
    metadata=$(cargo metadata --manifest-path "$root/Cargo.toml" --format-version 1 --no-deps)
    grep -oP '"target_directory":"\K[^"]+' <<<"$metadata"
}
