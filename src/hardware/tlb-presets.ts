/** In the syntax of `--tlb`. No source gives a rule of replacement, so LRU is a guess. */
export const TLB_PRESETS: Record<string, string> = {
  // From WikiChip's page on Skylake servers, and Intel's optimisation manual as quoted at
  // https://community.intel.com/t5/Software-Tuning-Performance/TLB-information-provided-by-cpuid-doesn-t-make-sense-to-me/m-p/1371605
  // CPUID instead reports 64 instruction entries, and 6 ways for l2. WikiChip puts the 6 down to erratum SKL148.
  // WikiChip lists no instruction entries for 1 GiB pages, so those fetches go to l2.
  skylake: 'i=128/8@4k,i=8@2m,d=64/4@4k,d=32/4@2m,d=4@1g,l2=1536/12@4k+2m,l2=16/4@1g',
  // The large core of Alder Lake and Sapphire Rapids. From Intel's figures as quoted, in Chinese, at
  // https://github.com/jiegec/blog-source/blob/081f213dcd31783d2bdaa1d521f9ab3addeb61e8/docs/blog/posts/hardware/intel-golden-cove.md
  // Its measurements suggest the 8 ways of i, and that loads fill only about 1,600 entries of l2.
  // The ways of l2, of i at 2 MiB and of d at 1 GiB are guesses. So is it that all of l2 holds every size, and that
  // i holds no 1 GiB pages. Stores really have 16 entries of their own, but here they share those of loads.
  'golden-cove': 'i=256/8@4k,i=32@2m,d=96/6@4k,d=32/4@2m,d=8@1g,l2=2048/16',
  // From https://7-cpu.com/cpu/Zen2.html and https://en.wikichip.org/wiki/amd/microarchitectures/zen_2
  // The 16 ways are a guess, since WikiChip's 12 does not divide 2,048. The real l2 has 512 more entries for
  // instructions, holds page directory entries, and keeps a 1 GiB page as 2 MiB pieces.
  // Naming 1g in the first level keeps such pages out of the second.
  zen2: 'i=64,d=64@4k+2m+1g,l2=2048/16@4k+2m',
  // From leaves 80000005, 80000006 and 80000019 of a Ryzen 5 7600X's CPUID:
  // https://github.com/InstLatx64/InstLatx64/blob/2bbabedd5b8a0194697c9cade3e3dcb29695365e/AuthenticAMD/AuthenticAMD0A60F12_K19_Raphael_01_CPUID.txt
  // CPUID gives each size alone, and equal counts are guessed to be one array. The 8 ways are those for 4 KiB pages,
  // and it reports fewer for 2 MiB. The real l2 has 512 more entries for instructions.
  zen4: 'i=64,d=72,l2=3072/8@4k+2m,l2=64@1g',
  // From Arm's technical reference manual, A5.2: https://www.easymanua.ls/arm/cortex-a76-core/manual?p=64
  // The 24 is a guess: a data entry covers at most 512 MiB, so a 1 GiB page is counted as two of the 48.
  // A real instruction entry covers at most 32 MiB. The real l2 also holds parts of walks, and can join four pages.
  'cortex-a76': 'i=48,d=48@4k+2m,d=24@1g,l2=1280/5',
  // The core of Graviton 4 and Grace. From Arm's figures as quoted, in Chinese, at
  // https://github.com/jiegec/blog-source/blob/0e7bfc615fa3e1315f4d5d2b9bb302a2f4137df6/docs/blog/posts/hardware/arm-neoverse-v2.md
  // Its measurements find that fetches fill only about half of l2. The 24 is guessed as above, and so is it that l2
  // holds every size. A real instruction entry covers at most 2 MiB.
  'neoverse-v2': 'i=48,d=48@4k+2m,d=24@1g,l2=2048/8',
  // From the memory manager project in Operating System Concepts, which allows LRU too.
  textbook: '16:fifo',
};
