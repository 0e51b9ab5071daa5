// Programs that swap, at three limits under both of the kernel's LRUs.
import { realRuns } from '../real.mjs';

export const LRUS = ['linux-lru', 'mglru'];
const PERCENTS_OF_PEAK = [50, 65, 80];
// Most of the compiler's peak is its own code: at half of it the compiler thrashes, and at 80% it may not swap at all.
const OWN_PERCENTS = { cc1: [68, 71, 74] };

async function cases(programs, options) {
  const unlimited = await realRuns(
    programs.map((program) => ({ program })),
    options,
  );
  return programs.flatMap((program, index) => {
    const [run] = unlimited[index];
    if (!run) return [];
    // In whole MiB, so that a page more or less does not move the limits.
    const peakKiB = Math.ceil(run.peakResidentBytes / 2 ** 20) * 1024;
    return (OWN_PERCENTS[program] ?? PERCENTS_OF_PEAK).flatMap((percent) => {
      const limitKiB = Math.round((peakKiB * percent) / 100 / 256) * 256;
      return LRUS.map((lru) => ({ name: `${program}/${percent}/${lru}`, program, percent, limitKiB, lru }));
    });
  });
}

export const pressure = {
  title: 'Under a memory limit (program / percent of its peak / LRU)',
  repeats: 3,
  programs: ['loop', 'uniform', 'zipf', 'hotscan', 'file', 'sqlite3', 'cc1', 'sort', 'python3'],
  cases,
  measures: {
    major: { title: 'Major faults', real: (run) => run.major, modelled: (report) => report.faults.major },
    swapOuts: {
      title: 'Swap-outs',
      real: (run) => run.vmstat.pswpout ?? 0,
      modelled: (report) => report.writeBacks.swap,
    },
    minor: { title: 'Minor faults', real: (run) => run.minor, modelled: (report) => report.faults.minor },
  },
};
