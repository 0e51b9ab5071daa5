import type { Format, Target } from '../format.js';
import { addresses } from './addresses.js';
import { arc } from './arc.js';
import { u32, u64 } from './bare.js';
import { blkparse } from './blkparse.js';
import { byu } from './byu.js';
import { champsim, cloudsuite } from './champsim.js';
import { csv, csvTarget } from './csv.js';
import { din, dinTarget } from './din.js';
import { drcachesim } from './drcachesim.js';
import { drmemtrace } from './drmemtrace.js';
import { gem5 } from './gem5.js';
import { iolog } from './iolog.js';
import { lackey, lackeyTarget } from './lackey.js';
import { ls } from './ls.js';
import { lsPid } from './ls-pid.js';
import { npy } from './npy.js';
import { nyu } from './nyu.js';
import { oracleGeneral } from './oracle-general.js';
import { ftrace, perfTrace } from './page-faults.js';
import { pages, pagesTarget } from './pages.js';
import { perf } from './perf.js';
import { pin } from './pin.js';
import { qemu } from './qemu.js';
import { ramulator } from './ramulator.js';
import { rw, rwTarget } from './rw.js';
import { script } from './script.js';
import { spike } from './spike.js';
import { vscsi } from './vscsi.js';
import { xdin } from './xdin.js';

/** Every format but the native one. When two fit a file equally well, the earlier is taken. */
export const FORMATS: readonly Format[] = [
  script,
  nyu,
  drcachesim,
  spike,
  gem5,
  qemu,
  perf,
  ftrace,
  perfTrace,
  blkparse,
  iolog,
  csv,
  rw,
  ls,
  lsPid,
  lackey,
  pin,
  xdin,
  pages,
  arc,
  din,
  addresses,
  ramulator,
  npy,
  vscsi,
  drmemtrace,
  champsim,
  cloudsuite,
  byu,
  oracleGeneral,
  u32,
  u64,
];

export const TARGETS: readonly Target[] = [rwTarget, lackeyTarget, dinTarget, csvTarget, pagesTarget];
