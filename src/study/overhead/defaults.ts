export const BENCH_DEFAULTS = {
  policy: 'fifo,clock,lru,lru-counter,arc',
  baseline: 'lru',
  frames: '10%',
  repeats: 5,
  secondsATiming: 1,
};

export const WHAT_IS_TIMED =
  "Only the policy's own code is timed, in a fresh worker after warm-up: no decoding, MMU or fault handler. A policy that needs " +
  'every access, which real hardware cannot give, is called for each hit; one that lives on bits is not. An eviction is the choice ' +
  'of a victim and the load after it. It is timed with the hits thinned out, as far as the victims stay the same. ' +
  'A step is a link moved, a heap entry placed, a ghost looked up, or a bit or counter read.';
