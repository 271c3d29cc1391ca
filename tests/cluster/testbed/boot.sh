#!/bin/bash
# Process 1 of a test host: boot.sh NAME FOLDER SHARED PROTECTED...
# The host, and all that runs on it, ends when standard input closes.
set -eu
name=$1 folder=$2 shared=$3
shift 3

hostname "$name"
ip link set lo up
for file in passwd hosts resolv.conf; do
    mount --bind "$folder/$file" "/etc/$file"
done
mount -t tmpfs tmpfs /dev/shm

# The real home, the checkout and its environment stay visible, even under /tmp, but read-only.
for path in "$@"; do
    case $path in
        /tmp/*) view=$folder$path && mkdir -p "$view" ;;
        *) view=$path ;;
    esac
    mount --rbind "$path" "$view"
    mount -o remount,bind,ro "$view"
done
mkdir -p "$folder/tmp/shared"
mount --bind "$shared" "$folder/tmp/shared"
mount --rbind "$folder/tmp" /tmp
mount -t tmpfs -o mode=755 tmpfs /run

echo ready
cat > /dev/null
exit  # keeps bash, which reaps orphans, from becoming cat
