#!/bin/sh
# Unpacks Debian packages, with what they need beyond the base image, into /out/usr.
# `rpnx images build` puts them into staged/ where it can, and then the build needs no network.
set -eu
cd "$(dirname "$0")"

mkdir -p staged/partial
if ! ls staged/*.deb >/dev/null 2>&1; then
    apt-get update
    apt-get install --download-only --yes --no-install-recommends -o Dir::Cache::archives="$PWD/staged" "$@"
fi

for folder in bin sbin lib lib64; do
    mkdir -p "/out/usr/$folder"
    ln -s "usr/$folder" "/out/$folder"
done
for package in staged/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar --extract --keep-directory-symlink --directory /out
done

cd /out/usr/share
rm -rf info locale man
find doc -type f ! -name copyright -delete
