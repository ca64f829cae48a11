#!/usr/bin/env bash
# Installs the Debian packages that are missing for the named purposes: build, test, lint, bench.
set -euo pipefail

packages=()
for purpose in "$@"; do
    case $purpose in
    build)
        packages+=(gcc libc6-dev make autoconf automake libtool pkg-config libconfig-dev libhdf5-dev
            libmuparser-dev libsuitesparse-dev libopenblas0-serial libharminv-dev libfftw3-dev libcairo2-dev
            libgif-dev fonts-dejavu-core libsndfile1-dev libarpack2-dev)
        ;;
    test)
        packages+=(ccache libcmocka-dev python3-pytest python3-pytest-xdist python3-h5py python3-xarray
            python3-netcdf4 python3-scipy python3-pil netcdf-bin locales libopenmpi-dev openmpi-bin)
        ;;
    lint) packages+=(git clang clang-format clang-tidy libclang-rt-dev libomp-dev shellcheck mandoc flake8) ;;
    bench) packages+=(python3-meep python3-matplotlib python3-venv freefem++ libfreefem++) ;;
    *)
        echo "$0: '$purpose' is not one of build, test, lint, bench" >&2
        exit 2
        ;;
    esac
done

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu; make sure you have the equivalents of: ${packages[*]}" >&2
    exit 0
fi

missing=()
for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing: ${missing[*]}" >&2
as_root=()
((EUID == 0)) || as_root=(sudo)
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
