// A mapped file in so little memory that reading around one fault pushes out much of what is in use.
// Reclaim comes round so soon that it matters which pages the TLB hides from it.
import { LRUS, pressure } from './pressure.mjs';

const BLOCKS_A_PAGE = 8;

export const tiny = {
  title: 'A mapped file in a tiny cgroup (program / KiB / LRU)',
  repeats: 1,
  programs: ['roam'],
  cases: (programs) =>
    programs.flatMap((program) =>
      [640, 1024].flatMap((limitKiB) =>
        LRUS.map((lru) => ({ name: `${program}/${limitKiB}/${lru}`, program, limitKiB, lru, referenceBit: 'lazy' })),
      ),
    ),
  measures: {
    major: pressure.measures.major,
    pagesRead: {
      title: 'Pages read',
      real: (run) => run.blocksRead / BLOCKS_A_PAGE,
      modelled: (report) => report.io.bytesRead / report.config.pageSize,
    },
  },
};
