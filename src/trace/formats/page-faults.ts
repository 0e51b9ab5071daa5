// Logs of page faults: Linux's page_fault_user event, from ftrace, trace-cmd or perf, and the faults of `perf trace -F`.
import {
  FOREIGN,
  type LineParser,
  NO_ACCESS,
  NOT_AN_ACCESS,
  RECORD,
  type TextContext,
  type TextFormat,
  type Verdict,
} from '../format.js';
import { FETCH, READ, type RecordBatch, WRITE } from '../model.js';
import type { Line } from '../text/line.js';
import { NameNumbers } from '../text/names.js';
import { claimOnSight, oneAddressSpace, processSwitcher, pushHex } from './log-fields.js';

const FAULTS_ALONE =
  'holds page faults alone, not the accesses that hit: counts and rates are those of the logged faults';
const LOST = /\bLOST \d* ?events|\bEVENTS DROPPED\]|PERF_RECORD_LOST|\blost \d+ chunks/i;
const BUFFER_COUNTS = /entries-in-buffer\/entries-written: (\d+)\/(\d+)/;
const EVENTS_LOST = 'the tracer says that it lost events, so the counts may be too low';
/** A line of a call chain, as ftrace, `perf script` and `perf trace` indent and print it. */
const FRAME = /^(?:=> |[0-9a-f]+(?:\s|$))|\s\([/[].*\)$/;
/** A time and a colon, or the time that starts each line of `perf trace`. */
const OTHER_EVENT = /\s\d+\.\d+:\s|^(?:\d+\.\d{3}|\?)\s/;

/** For a line that is no fault. */
function judgeOther(line: Line, text: string, note: TextContext['note']): Verdict {
  if (LOST.test(text)) {
    note(EVENTS_LOST);
    return NO_ACCESS;
  }
  if (OTHER_EVENT.test(text)) return NOT_AN_ACCESS;
  // A call chain is part of its event. Were it not counted so, detection would take it for perf's samples.
  return line.position > line.start && FRAME.test(text) ? RECORD : FOREIGN;
}

/** The bits of x86's error code. */
const [WAS_WRITE, WAS_FETCH] = [0x2, 0x10];
const USER_FAULT = /(?:^|[\s:])page_fault_user(?::\s+address=|\(address: )/;
const USER_FAULT_NAME = /(?:^|[\s:])page_fault_user[:(]/;
const FIELDS = /^\s*address(?:=|: )0x([0-9a-f]{1,16})[\s,].*\berror_code(?:=|: )(0x[0-9a-f]+|\d+)\b/i;
/** How each tool says whose event it is. */
const WHO = [
  // ftrace: NAME-TID, perhaps (PID), and the processor.
  /-(?<task>\d+)\s+(?:\(\s*(?:(?<pid>\d+)|-+)\)\s+)?(?:\[\d+\]|\d+[a-zA-Z.][\w.]{3,}\s)/,
  // perf script: PID/TID or one of them, perhaps the processor, and the time.
  /(?:^|\s)(?:(?<pid>\d{1,9})\/)?(?<task>\d+)\s+(?:\[\d+\]\s+(?:\d+\.\d+:)?|\d+\.\d+:|exceptions:$)/,
  // perf trace: NAME/TID.
  /\/(?<task>\d+) exceptions:$/,
];

function openUserFaults({ lines, note }: TextContext): LineParser {
  const [, kept, written] = BUFFER_COUNTS.exec(lines.join('\n')) ?? [];
  if (Number(kept) < Number(written)) note(EVENTS_LOST);
  const sawTask = oneAddressSpace(
    "threads or processes (ftrace's record-tgid option, or perf script -F +pid, tells them apart)",
    note,
  );
  const switchTo = processSwitcher();
  const pidOfTask = new Map<string, number>();

  function enterProcess(prefix: string, out: RecordBatch): void {
    const { pid, task } = WHO.map((shape) => shape.exec(prefix)?.groups).find(Boolean) ?? {};
    if (task === undefined) return;
    if (pid !== undefined) pidOfTask.set(task, Number(pid));
    if (pidOfTask.size === 0) sawTask(task);
    // Where ftrace has not learnt a task's process, the task is most often a new process.
    else switchTo(pidOfTask.get(task) ?? Number(task), out);
  }

  return {
    unit: 'address',
    parse(line, out) {
      const text = line.text();
      const name = USER_FAULT_NAME.exec(text);
      if (!name) return judgeOther(line, text, note);
      const fields = FIELDS.exec(text.slice(name.index + name[0].length));
      if (!fields) return 'expected address= and error_code=, each with a number in hex';
      note(FAULTS_ALONE);
      enterProcess(text.slice(0, name.index + 1), out);
      const errorCode = Number(fields[2]);
      pushHex(out, errorCode & WAS_FETCH ? FETCH : errorCode & WAS_WRITE ? WRITE : READ, fields[1]);
      return RECORD;
    },
  };
}

const TRACED_FAULT = /(?:^|\s)(?:min|maj)fault \[/;
const TRACED_TASK = /[/ ](\d+)$/;
const TRACED_PLACE = /\] => (?:(.*)@)?0x([0-9a-f]{1,16})(?: \(..\))?$/i;
/** In these mappings perf prints an address. In any other it prints an offset in the file. */
const NO_FILE = /^(?:\/\/anon|\[(?:heap|stack|anon)|\/dev\/zero|\/anon_hugepage|\/SYSV|\/tmp\/perf-\d+\.map)/;

function openPerfTrace({ note }: TextContext): LineParser {
  const sawTask = oneAddressSpace('threads or processes', note);
  const files = new NameNumbers();
  const switchTo = processSwitcher();
  return {
    unit: 'address',
    parse(line, out) {
      const text = line.text();
      const fault = TRACED_FAULT.exec(text);
      if (!fault) return judgeOther(line, text, note);
      const place = TRACED_PLACE.exec(text);
      if (!place) return 'expected an address after =>; with -v, perf trace prints a symbol in its place';
      note(`${FAULTS_ALONE}. perf trace does not tell writes from reads, so all are reads`);
      const task = TRACED_TASK.exec(text.slice(0, fault.index))?.[1];
      if (task !== undefined) sawTask(task);
      const [, mapping, address] = place;
      const isFile = mapping !== undefined && !NO_FILE.test(mapping);
      if (isFile) note('in a mapped file, perf trace gives an offset, so each file is an address space of its own');
      switchTo(isFile ? files.numberOf(mapping) + 1 : 0, out);
      pushHex(out, READ, address);
      return RECORD;
    },
  };
}

export const ftrace: TextFormat = {
  name: 'ftrace',
  isLog: true,
  open: openUserFaults,
  claim: claimOnSight(USER_FAULT),
};

export const perfTrace: TextFormat = {
  name: 'perf-trace',
  isLog: true,
  open: openPerfTrace,
  claim: claimOnSight(/(?:^|\s)(?:min|maj)fault \[.*\] => /),
};
