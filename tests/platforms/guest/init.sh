#!/bin/busybox sh
# The guest's first process. It lays a throw-away layer over each folder that the host shares, and
# runs /job.sh in a root made of those. pivot_root(2) refuses an initramfs, hence the switch.
/bin/busybox --install -s /bin
set -e
mount -t proc proc /proc
mount -t sysfs sysfs /sys
for module in $(cat /modules); do modprobe "$module"; done

mount -t tmpfs -o mode=755 root /new
mkdir -p /new/proc /new/sys /new/dev /new/run /new/tmp /new/var/tmp /new/var/log /new/results /new/.layers
chmod 1777 /new/tmp /new/var/tmp
options=trans=virtio,version=9p2000.L,msize=512000
mount -t 9p -o $options results /new/results
number=0
while read -r folder; do
  layer=/new/.layers/$number
  mkdir -p $layer/lower $layer/upper $layer/work "/new$folder"
  mount -t 9p -o $options,ro,cache=loose share$number $layer/lower
  mount -t overlay -o lowerdir=$layer/lower,upperdir=$layer/upper,workdir=$layer/work overlay "/new$folder"
  number=$((number + 1))
done </shares
for name in bin sbin lib lib64; do ln -s usr/$name /new/$name; done
ln -s ../run /new/var/run

mount -t devtmpfs dev /new/dev
mkdir /new/dev/pts /new/dev/shm
mount -t devpts -o ptmxmode=666 devpts /new/dev/pts
ln -s /proc/self/fd /new/dev/fd
mount --move /proc /new/proc
mount --move /sys /new/sys
ip link set lo up
cp /job.sh /new/job.sh
exec switch_root /new /bin/bash /job.sh
