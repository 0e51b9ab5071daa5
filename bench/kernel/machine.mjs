// Builds the guest's disks, and boots it under QEMU.
import { spawn } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { contentDigest, digest } from './cache.mjs';
import { unpacked } from './packages.mjs';
import { buildRoot } from './root.mjs';
import { compiled, output, ownFile } from './tools.mjs';

// Emulated even where KVM exists, so that every host has the same CPU.
const HARDWARE = ['-accel', 'tcg', '-cpu', 'qemu64', '-smp', '1', '-m', '512'];
const BOOT_FLAGS = 'console=ttyS0 quiet panic=-1 norandmaps mitigations=off zswap.enabled=0 transparent_hugepage=never';
// Far more than is used, as the kernel frees slots sooner when swap is half full.
const SWAP_SIZE = '512M';
// Each needs those before it. A kernel may have any of them built in.
const MODULES = [
  ...['virtio', 'virtio_ring', 'virtio_pci_legacy_dev', 'virtio_pci_modern_dev', 'virtio_pci', 'virtio_blk'],
  ...['zsmalloc', 'lz4_compress', 'lz4hc_compress', 'zram'],
];
const SILENCE_MS = 10 * 60_000;

/** Changes with whatever, in the guest, can change a result. */
export function machineKey(kernel) {
  const init = readFileSync(ownFile('init.sh'), 'utf8').replace(/^\s*#.*\n/gm, '');
  return digest(kernel, HARDWARE, BOOT_FLAGS, SWAP_SIZE, init, contentDigest(compiled('observe')));
}

function kernelFile(kernel, pattern) {
  const file = readdirSync(unpacked(kernel), { recursive: true }).find((name) => pattern.test(name));
  return file && path.join(unpacked(kernel), file);
}

function buildInitrd(kernel, jobs, work) {
  const inside = (name) => path.join(work, 'initrd', name);
  mkdirSync(inside('modules'), { recursive: true });
  const packaged = unpacked('busybox-static');
  const busybox = readdirSync(packaged, { recursive: true }).find((name) => name.endsWith('bin/busybox'));
  cpSync(path.join(packaged, busybox), inside('bin/busybox'));
  cpSync(compiled('observe'), inside('bin/observe'));
  cpSync(ownFile('init.sh'), inside('init'));
  chmodSync(inside('init'), 0o755);
  writeFileSync(inside('jobs'), jobs);
  for (const [order, name] of MODULES.entries()) {
    const file = kernelFile(kernel, new RegExp(`/${name}\\.ko(\\.xz)?$`));
    if (file)
      writeFileSync(
        inside(`modules/${String(order).padStart(2, '0')}.ko`),
        output(['xz', '-dcf', file], { encoding: null }),
      );
  }
  const input = Buffer.from(readdirSync(inside(''), { recursive: true }).sort().join('\n'));
  const archive = output([inside('bin/busybox'), 'cpio', '-o', '-H', 'newc'], {
    cwd: inside(''),
    input,
    encoding: null,
  });
  writeFileSync(path.join(work, 'initrd.cpio'), archive);
}

function buildDisks(programs, work) {
  buildRoot(programs, path.join(work, 'root'));
  output(['mke2fs', '-q', '-t', 'ext4', '-b', 4096, '-d', 'root', 'root.img', '512M'], { cwd: work });
  output(['mke2fs', '-q', '-t', 'ext4', '-b', 4096, '-E', 'lazy_itable_init=0', 'scratch.img', '128M'], { cwd: work });
  output(['truncate', '--size', SWAP_SIZE, 'swap.img'], { cwd: work });
}

function startQemu(kernel, work) {
  const args = [
    ...HARDWARE,
    ...['-nodefaults', '-no-reboot', '-display', 'none', '-nic', 'none'],
    ...['-kernel', kernelFile(kernel, /^boot\/vmlinuz-/), '-initrd', 'initrd.cpio', '-append', BOOT_FLAGS],
    ...['-drive', 'if=virtio,format=raw,file=root.img,readonly=on'],
    ...['-drive', 'if=virtio,format=raw,file=swap.img,cache=unsafe'],
    ...['-drive', 'if=virtio,format=raw,file=scratch.img,cache=unsafe'],
    ...['-serial', 'file:console.log', '-serial', 'stdio'],
  ];
  output(['qemu-system-x86_64', '--version']);
  return spawn('nice', ['qemu-system-x86_64', ...args], { cwd: work, stdio: ['ignore', 'pipe', 'inherit'] });
}

/** Runs `jobs`, a script for init.sh, and passes on each line of results. Returns the end of the console's log. */
export async function boot({ kernel, programs, jobs }, onLine) {
  const work = mkdtempSync(path.join(os.tmpdir(), 'mmulab-kernel-'));
  let qemu;
  const watchdog = setTimeout(() => qemu?.kill(), SILENCE_MS);
  const cleanUp = () => {
    clearTimeout(watchdog);
    qemu?.kill();
    rmSync(work, { recursive: true, force: true });
    // Last, so that a second signal cannot cut the removal short.
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  };
  const interrupt = (signal) => {
    cleanUp();
    process.kill(process.pid, signal);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    buildInitrd(kernel, jobs, work);
    buildDisks(programs, work);
    qemu = startQemu(kernel, work);
    for await (const line of createInterface({ input: qemu.stdout, crlfDelay: Number.POSITIVE_INFINITY })) {
      watchdog.refresh();
      onLine(line);
    }
    return readFileSync(path.join(work, 'console.log'), { encoding: 'utf8', flag: 'a+' }).slice(-2000);
  } finally {
    cleanUp();
  }
}
