// Needs Linux, valgrind, a C compiler with a static C library, python3, perl and make.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { openTrace } from '../../src/trace/open.js';
import { CLI, cli, cliJson, ENV, scratch } from '../support/cli.js';
import { expectNoProcessIn } from '../support/processes.js';

const RECORDERS = ['tool', 'lackey'];
/** As in programs/common.h and programs/memory.c. */
const [PAGES, PLACE] = [16, 0x30000000n];
const TRACE = 'trace.mmut';

const binaries = mkdtempSync(path.join(tmpdir(), 'mmulab-programs-'));
afterAll(() => rmSync(binaries, { recursive: true, force: true }));

function program(name) {
  const binary = path.join(binaries, name);
  if (readdirSync(binaries).includes(name)) return binary;
  const linking = name.startsWith('bare-') ? ['-nostartfiles', '-fno-stack-protector'] : ['-pthread'];
  const source = path.join(import.meta.dirname, 'programs', `${name}.c`);
  execFileSync('cc', ['-O1', '-Wall', '-Wextra', '-Werror', '-static', ...linking, '-o', binary, source]);
  return binary;
}

function recordArguments(recorder, command, options = ['-o', TRACE]) {
  return ['record', '--recorder', recorder, '--json', ...options, '--', ...command];
}

/** With --json, what the program prints goes to standard error. */
function record(recorder, command, cwd, options = []) {
  const { status, stdout, stderr } = cli(recordArguments(recorder, command, ['-o', TRACE, ...options]), { cwd });
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), printed: stderr };
}

/** The script runs mmulab as "$@". */
function inShell(script, recorder, command, cwd) {
  const words = ['-c', script, 'bash', process.execPath, CLI, ...recordArguments(recorder, command)];
  return spawnSync('bash', words, { cwd, env: ENV, encoding: 'utf8' });
}

const replay = (cwd) => cliJson(['run', TRACE], { cwd });

async function eventsIn(cwd) {
  const trace = await openTrace(path.join(cwd, TRACE), { warn: () => {} });
  const events = [];
  for await (const batch of trace.records()) events.push(...batch.events.map(({ event }) => event));
  await trace.close();
  return events;
}

function modelled(recorder, name, way, cwd = scratch()) {
  const { exitCode, printed } = record(recorder, [program(name), way], cwd);
  expect(exitCode, printed).toBe(0);
  return replay(cwd);
}

const faultsOf = ({ mappings }, pattern) =>
  mappings.filter(({ name }) => pattern.test(name)).map(({ faults }) => faults);
/** Every file but the program itself, whatever the recorder calls it. */
const DATA_FILE = /^(?!\[|files$|memory$)/;

describe.each(RECORDERS)('%s', (recorder) => {
  test.each(['openat', 'chdir', 'fchdir', 'tmpfile', 'memfd', 'unlink', 'replace'])('two files stay two: %s', (way) => {
    const report = modelled(recorder, 'files', way);
    expect(faultsOf(report, DATA_FILE)).toMatchObject([{ total: PAGES }, { total: PAGES }]);
    expect(report.faults.invalid).toBe(0);
  });

  const SEEN_TWICE = [{ total: 2 * PAGES }];

  test.each(['again', 'dot-dot', 'link', 'symlink', 'rename', 'proc'])('one file stays one: %s', (way) => {
    expect(faultsOf(modelled(recorder, 'files', way), DATA_FILE)).toMatchObject(SEEN_TWICE);
  });

  test.each([
    ['hard', linkSync],
    ['symbolic', symlinkSync],
  ])('one file stays one: a %s link that was there before', (_, link) => {
    const cwd = scratch({ data: '' });
    link(path.join(cwd, 'data'), path.join(cwd, 'other'));
    expect(faultsOf(modelled(recorder, 'files', 'existing', cwd), DATA_FILE)).toMatchObject(SEEN_TWICE);
  });

  test('a memfd starts as zeros, and is not read from disk', () => {
    const zeros = { major: 0, causes: { zeroFill: PAGES } };
    expect(faultsOf(modelled(recorder, 'files', 'memfd'), DATA_FILE)).toMatchObject([zeros, zeros]);
  });

  test('a load whose value is unused still faults', () => {
    expect(faultsOf(modelled(recorder, 'memory', 'unused'), /^data$/)).toMatchObject([{ total: PAGES }]);
  });

  test('two attachments of a System V segment share its pages', () => {
    const report = modelled(recorder, 'memory', 'segment');
    expect(faultsOf(report, /^SYSV/)).toMatchObject([{ total: 2 * PAGES, causes: { zeroFill: PAGES, cached: PAGES } }]);
    expect(report.faults.invalid).toBe(0);
  });

  test('recv with MSG_TRUNC writes no further than its buffer', () => {
    const report = modelled(recorder, 'memory', 'truncated');
    expect(faultsOf(report, /^\[anon/)).toMatchObject([{ total: 1 }]);
    expect(report.faults.invalid).toBe(0);
  });

  test.each([
    ['handled', [{ kind: 'write', address: '0x30000005', cause: 'protection' }]],
    ['retried', [{ kind: 'write', address: '0x30000005', cause: 'protection' }]],
    ['detached', [{ kind: 'write', address: '0x3000f000', cause: 'unmapped' }]],
    ['raised', []],
  ])('a SIGSEGV that the program survives is one invalid access, if an access caused it: %s', (way, expected) => {
    const { faults, invalidAccesses } = modelled(recorder, 'memory', way);
    expect(invalidAccesses).toMatchObject(expected);
    expect(faults.invalid).toBe(expected.length);
  });

  test('MAP_POPULATE and advice are kept', async () => {
    const cwd = scratch();
    modelled(recorder, 'memory', 'advice', cwd);
    expect((await eventsIn(cwd)).filter(({ start }) => start === PLACE)).toMatchObject([
      { type: 'map', populate: true },
      { type: 'advise', advice: 'sequential', size: BigInt(PAGES * 4096) },
      { type: 'advise', advice: 'willneed', size: 4096n },
    ]);
  });
});

/**
 * The trace as lackey's lines. Where the stack starts must differ, as the environment above it names the tool's
 * folder, so its addresses are given from the first one used. These programs have nothing else above 4 GiB.
 */
function accessLines(cwd) {
  cliJson(['convert', TRACE, 'trace.txt', '--to', 'lackey'], { cwd });
  let firstOnStack: bigint | undefined;
  const fromFirst = (digits) => {
    firstOnStack ??= BigInt(`0x${digits}`);
    return `stack ${BigInt(`0x${digits}`) - firstOnStack}`;
  };
  return readFileSync(path.join(cwd, 'trace.txt'), 'utf8')
    .replace(/[1-9a-f][0-9a-f]{8,}/g, fromFirst)
    .trimEnd()
    .split('\n');
}

describe.each(RECORDERS.filter((name) => name !== 'lackey'))('%s, beyond lackey', (recorder) => {
  // With the C library's start-up, more must differ: it reads the environment, and lackey misses what most calls write.
  test.each(['bare-sort', 'bare-widths'])('%s gives the accesses that lackey does', (name) => {
    const [ours, lackeys] = [recorder, 'lackey'].map((each) => {
      const cwd = scratch();
      expect(record(each, [program(name)], cwd).exitCode).toBe(0);
      return accessLines(cwd);
    });
    expect(lackeys.length).toBeGreaterThan(5000);
    expect(ours).toEqual(lackeys);
  });

  // The python3 on the PATH may be a script that starts the real one.
  const python = () =>
    execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();
  const Makefile = 'all: a b\n\t@cat a b\na b:\n\t@echo made $@ > $@\n';

  test.each([
    ['python3', () => [python(), '-c', 'print(sum(range(1000))); raise SystemExit(3)'], '499500\n', 3, 0],
    ['perl', () => ['perl', '-e', 'print 6 * 7, " times\\n"; exit 4'], '42 times\n', 4, 0],
    ['node', () => [process.execPath, '-e', 'console.log(6 * 7 + " times"); process.exitCode = 5'], '42 times\n', 5, 0],
    ['a pipeline', () => ['sh', '-c', 'seq 11 13 | sort -r | head -n 2; exit 6'], '13\n12\n', 6, 3],
    ['make', () => ['make', '-j2'], 'made a\nmade b\n', 0, 3],
    ['a program with threads', () => [program('threads')], 'done\n'.repeat(4), 7, 0],
  ])('%s runs to its end with no invalid fault', (_, command, output, exitCode, childProcesses) => {
    const cwd = scratch({ Makefile });
    const result = record(recorder, command(), cwd);
    expect(result.printed).toContain(output);
    expect(result).toMatchObject({ exitCode, childProcesses, cutShort: false });
    const { invalidAccesses, processes, mappings } = replay(cwd);
    expect(invalidAccesses).toEqual([]);
    expect(processes).toHaveLength(childProcesses + 1);
    expect(mappings.filter(({ name }) => name.includes('vgpreload'))).toEqual([]);
  });

  test("a child runs after the fork, and before its parent's wait returns", () => {
    const cwd = scratch();
    expect(record(recorder, [program('family')], cwd)).toMatchObject({ exitCode: 0, childProcesses: 1 });
    cliJson(['run', TRACE, '--events', 'events.jsonl'], { cwd });
    const events = readFileSync(path.join(cwd, 'events.jsonl'), 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    const stages = ['before', 'child', 'after'];
    const marks = events.filter(({ mapping }) => stages.includes(mapping));
    expect(marks.map(({ mapping }) => mapping)).toEqual(stages.flatMap((stage) => new Array(PAGES).fill(stage)));
    const [parent, child] = [marks[0].pid, marks[PAGES].pid];
    expect(child).not.toBe(parent);
    expect(marks.at(-1).pid).toBe(parent);
    const ofChild = events.filter(({ pid }) => pid === child);
    expect(ofChild[0].access).toBeGreaterThan(marks[PAGES - 1].access);
    expect(ofChild.at(-1).access).toBeLessThan(marks[2 * PAGES].access);
  });

  test('brk past 8 MiB is still the heap', () => {
    const report = modelled(recorder, 'memory', 'heap');
    expect(faultsOf(report, /^\[heap\]$/)[0].total).toBeGreaterThanOrEqual(24 * 256);
    expect(report.faults.invalid).toBe(0);
  });

  test('--skip leaves out the first accesses, and keeps their mappings', () => {
    const [whole, rest] = [[], ['--skip', '1000']].map((options) => {
      const cwd = scratch();
      record(recorder, [program('bare-sort')], cwd, options);
      return replay(cwd);
    });
    expect(rest.accesses.total).toBe(whole.accesses.total - 1000);
    expect(rest.faults.invalid).toBe(0);
    expect(rest.mappings.map(({ name }) => name)).toEqual(expect.arrayContaining(['bare-sort', '[stack]']));
  });

  test('Ctrl-C leaves a whole file, and no process', async () => {
    const cwd = scratch();
    const words = [CLI, ...recordArguments(recorder, [program('endless')])];
    const child = spawn(process.execPath, words, { cwd, env: ENV, detached: true });
    const exited = once(child, 'exit');
    const printed = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'])
      child[stream].on('data', (chunk) => {
        printed[stream] += chunk;
      });
    await expect.poll(() => printed.stderr, { timeout: 60_000 }).toContain('started');
    // A terminal signals the whole group.
    process.kill(-child.pid, 'SIGINT');
    expect(await exited).toEqual([0, null]);
    await expectNoProcessIn(cwd);
    const { cutShort, accesses } = JSON.parse(printed.stdout);
    expect(cutShort).toBe(true);
    expect(replay(cwd).accesses.total).toBe(accesses);
    expect(readdirSync(cwd)).toEqual([TRACE]);
  });

  test('a child killed with SIGKILL leaves a whole file, and no process', async () => {
    const cwd = scratch();
    expect(record(recorder, [program('family'), 'kill'], cwd)).toMatchObject({ exitCode: 9, childProcesses: 1 });
    await expectNoProcessIn(cwd);
    const report = replay(cwd);
    expect(faultsOf(report, /^(before|after)$/)).toMatchObject([{ total: PAGES }, { total: PAGES }]);
    expect(report.faults.invalid).toBe(0);
    expect(readdirSync(cwd).sort()).toEqual(['after', 'before', 'child', TRACE]);
  });

  test('a full disk leaves no file, and no process', async () => {
    // The recorder is built first, outside the limit.
    record(recorder, [program('bare-sort')], scratch());
    const cwd = scratch();
    const words = [process.execPath, CLI, ...recordArguments(recorder, [program('endless')])];
    // Into a file, as a process left behind would hold a pipe open, and so be waited for.
    const script = 'ulimit -f 256; exec "$@" 2> errors';
    expect(spawnSync('sh', ['-c', script, 'sh', ...words], { cwd, env: ENV, stdio: 'ignore' }).status).toBe(1);
    expect(readFileSync(path.join(cwd, 'errors'), 'utf8')).toContain(`cannot write ${TRACE}`);
    await expectNoProcessIn(cwd);
    expect(readdirSync(cwd)).toEqual(['errors']);
  });
});

describe('a process that cannot tell of its end', () => {
  test.each([
    ['tool', 'clone', '"$0" "$1"; true', /could not run all.*Unsupported clone/],
    ['tool', 'exec', '"$0" "$1"; true', /could not run all.*execve.*errno 7/],
    ['tool', 'clone', '', /could not run all.*Unsupported clone/],
    ['lackey', 'clone', '', /could not run all.*Unsupported clone/],
    ['lackey', 'waitid', '', /1 child process was not followed/],
  ])('cuts the trace, with the reason: %s, %s %s', (recorder, way, script, reason) => {
    const cwd = scratch();
    const command = [...(script ? ['sh', '-c', script] : []), program('endings'), way];
    expect(record(recorder, command, cwd).printed).toMatch(reason);
    expect(replay(cwd).trace.recorded.cut).toBe(true);
  });

  test.runIf(process.arch === 'x64').each(RECORDERS)(
    'cuts the trace at SIGILL only if valgrind lacks the instruction: %s',
    (recorder) => {
      for (const [way, cut] of Object.entries({ avx512: true, ud2: false, raise: false })) {
        const cwd = scratch();
        const { printed, signal } = record(recorder, [program('endings'), way], cwd);
        // lackey gives up at such an instruction, before the program gets its signal.
        const ending = cut && recorder === 'lackey' ? null : 'SIGILL';
        expect([way, signal, /unhandled instruction/.test(printed), replay(cwd).trace.recorded.cut]).toEqual([
          way,
          ending,
          cut,
          cut,
        ]);
      }
    },
  );

  test('exits when waitid reaps it', async () => {
    const cwd = scratch();
    expect(modelled('tool', 'endings', 'waitid', cwd).trace.recorded.cut).toBe(false);
    expect((await eventsIn(cwd)).filter(({ type }) => type === 'exit')).toHaveLength(1);
  });
});

describe("the program's descriptors", () => {
  test.each(RECORDERS)('are inherited: %s', (recorder) => {
    const cwd = scratch({ nine: 'nine\n' });
    const command = ['sh', '-c', 'for n in 5 9 63; do read word < /dev/fd/$n; echo $word >&3; done'];
    inShell('"$@" 3> out 5< <(echo five) 9< nine 63< nine', recorder, command, cwd);
    expect(readFileSync(path.join(cwd, 'out'), 'utf8')).toBe('five\nnine\nnine\n');
  });

  test("include none of Node's or valgrind's, however deep the process", () => {
    const list = 'for n in $(seq 3 40); do [ -e /dev/fd/$n ] && echo open $n; done; true';
    const { stderr } = inShell('"$@" 7< /dev/null', 'tool', ['sh', '-c', 'sh -c "($0)"; true', list], scratch());
    expect(stderr).toBe('open 7\n');
  });
});

describe.each(RECORDERS)('the stack under %s', (recorder) => {
  test.each([
    ['is executable all the way down, after PROT_GROWSDOWN', 'executable', '8192', { exitCode: 0 }, 0],
    ['overflows with an invalid access, if that is handled', 'handled', '8192', { exitCode: 0 }, 1],
    ['overflows with an invalid access, if that is fatal', 'deep', '8192', { signal: 'SIGSEGV' }, 1],
    ['grows as far as ulimit allows', 'deep', '65536', { exitCode: 0 }, 0],
    ['grows without a limit', 'deep', 'unlimited', { exitCode: 0 }, 0],
  ])('%s', (_, way, limit, ending, invalid) => {
    const cwd = scratch();
    const { stdout } = inShell(`ulimit -c 0 -s ${limit}; "$@"`, recorder, [program('stack'), way], cwd);
    expect(JSON.parse(stdout)).toMatchObject(ending);
    expect(replay(cwd).faults.invalid).toBe(invalid);
  });
});

test("a static program's mappings are made by its own functions, not the C library's", async () => {
  const cwd = scratch();
  record('tool', [program('makers')], cwd);
  const makers = new Set((await eventsIn(cwd)).flatMap(({ maker }) => maker ?? []));
  expect([...makers]).toEqual(['make_aligned', 'main', 'make_arena']);
});

test.each(['segment', 'memfd', 'shm_open', 'child'])(
  'named memory is dropped once nothing holds it: %s',
  async (way) => {
    const cwd = scratch();
    expect(record('tool', [program('lifetimes'), way], cwd).exitCode).toBe(0);
    const events = await eventsIn(cwd);
    const { file } = events.find(({ inMemory }) => inMemory);
    expect(events.filter((event) => [file, 'held', 'after'].includes(event.file))).toMatchObject([
      { type: 'map', file },
      { file: 'held' },
      { type: 'dropFile', file },
      { file: 'after' },
    ]);
  },
);

test.each([
  ['mlock', PAGES],
  ['populate', PAGES],
  ['remove', 2 * PAGES],
  ['dontfork', PAGES],
  ['wipeonfork', PAGES],
  ['writev', PAGES],
  ['sendmsg', PAGES],
])('a system call faults the pages that it does on Linux: %s', (way, expected) => {
  const report = modelled('tool', 'effects', way);
  expect(faultsOf(report, /^\[(anon|shared)/).reduce((sum, { total }) => sum + total, 0)).toBe(expected);
  expect(report.faults.invalid).toBe(0);
});

test("an access past a file's end is invalid, and reads nothing", () => {
  const report = modelled('tool', 'effects', 'bus');
  expect(faultsOf(report, /^data$/)).toMatchObject([{ major: 1 }]);
  expect(report.faults.invalid).toBe(1);
});
