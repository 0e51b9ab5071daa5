#!/bin/busybox sh
# The guest's first process. /jobs calls `job` once for each run, and the results leave by the second serial port.
set -e
/bin/busybox --install -s /bin
mkdir -p /proc /sys /dev /root
mount -t devtmpfs devtmpfs /dev
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t cgroup2 cgroup2 /sys/fs/cgroup
for module in $(ls /modules); do insmod "/modules/$module"; done
mount -r -t ext4 /dev/vda /root
mount --bind /dev /root/dev
mount -t ext4 /dev/vdc /root/var/tmp
mkdir /dev/shm
mount -t tmpfs tmpfs /root/dev/shm

mm=/sys/kernel/mm
cgroup=/sys/fs/cgroup/case
echo +memory > /sys/fs/cgroup/cgroup.subtree_control
echo 3 > /proc/sys/vm/page-cluster
echo 60 > /proc/sys/vm/swappiness
echo 128 | tee /sys/block/vd[ac]/queue/read_ahead_kb > /dev/null
# Swap on an SSD reads ahead by address, and on a spinning disk by slot.
echo 0 > /sys/block/vdb/queue/rotational
# The kernel turns this off by itself on a small machine.
echo 1 > $mm/transparent_hugepage/use_zero_page
# No trace can tell when khugepaged would wake.
echo 2000000000 > $mm/transparent_hugepage/khugepaged/scan_sleep_millisecs
echo 512M > /sys/block/zram0/disksize
for device in vdb zram0; do mkswap /dev/$device > /dev/null; done

# job KEY LIMIT USES_MGLRU THP SWAP_DEVICE ENVIRONMENT MOST_KIB_READ PROGRAM [ARGUMENT...]
job() {
  key=$1 limit=$2 swap=$5 environment=$6
  echo "$3" > $mm/lru_gen/enabled
  echo "$4" > $mm/transparent_hugepage/enabled
  shift 6
  # Reclaim can give up before its writes are done, and then the kernel kills a program that would fit.
  for attempt in $(seq 12); do
    [ $swap = none ] || swapon /dev/$swap
    mkdir $cgroup
    echo "$limit" > $cgroup/memory.max
    echo 3 > /proc/sys/vm/drop_caches
    outcome=0
    env -i $environment /bin/observe "$@" > /result || outcome=$?
    echo 1 > $cgroup/cgroup.kill
    until grep -q 'populated 0' $cgroup/cgroup.events; do usleep 20000; done
    rm -rf /root/var/tmp/* /root/dev/shm/*
    echo 3 > /proc/sys/vm/drop_caches
    rmdir $cgroup
    [ $swap != none ] || break
    swapoff /dev/$swap
    [ $outcome = 1 ] || break
  done
  echo "$key $attempt $(cat /result)" > /dev/ttyS1
}

. /jobs
poweroff -f
