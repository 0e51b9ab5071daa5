// Each policy again, as plainly as it can be written: lists, scans and no cleverness.
import { Random } from '../../src/support/random.js';
import { least, MORE_NAIVE } from './naive-lists.js';

const oldest = (memory) => least(memory, (held) => held.loadedAt);
const stalest = (memory) => least(memory, (held) => held.usedAt);
const TIES = { oldest: (held) => held.loadedAt, lru: (held) => held.usedAt, frame: (held) => held.frame };

const byCount = (sign, tie) => () => ({ victim: (memory) => least(memory, (held) => sign * held.count, TIES[tie]) });

const optimal = (tie) => (world) => ({
  victim(memory, _page, time) {
    const next = ({ page }) => {
      const at = world.pages.indexOf(page, time);
      return at < 0 ? world.pages.length : at;
    };
    return least(memory, (held) => -next(held), TIES[tie]);
  },
});

const clock = (load, cleans) => (world) => {
  let hand = 0;
  return {
    load(held) {
      held.referenced = load;
    },
    victim(memory) {
      for (;;) {
        const held = memory[hand++ % memory.length];
        if (held.referenced) held.referenced = false;
        else if (cleans && held.dirty) world.clean(held);
        else return held;
      }
    },
  };
};

function fourClasses() {
  let hand = 0;
  function choose(ring) {
    const idle = ring.find(({ referenced, dirty }) => !referenced && !dirty);
    if (idle) return idle;
    for (const held of ring) {
      if (!held.referenced && held.dirty) return held;
      held.referenced = false;
    }
    return choose(ring);
  }
  return {
    victim(memory) {
      const victim = choose([...memory.slice(hand), ...memory.slice(0, hand)]);
      hand = (victim.frame + 1) % memory.length;
      return victim;
    },
  };
}

const secondChance = (load) => () => {
  const queue = [];
  return {
    load(held) {
      held.referenced = load;
      queue.push(held);
    },
    victim() {
      while (queue[0].referenced) queue.push(Object.assign(queue.shift(), { referenced: false }));
      return queue.shift();
    },
  };
};

const alternating = (fifoTurn) => () => {
  const state = { turn: 0, afterLru: 0, hand: 0 };
  return {
    victim(memory) {
      if (state.turn++ % 2 === 0) return fifoTurn(memory, state);
      state.afterLru = (stalest(memory).frame + 1) % memory.length;
      return stalest(memory);
    },
  };
};

const workingSet = (window) => (world) => ({
  victim: stalest,
  isKept: ({ page }, time) => world.pages.slice(Math.max(time - window + 1, 0), time + 1).includes(page),
});

const faultFrequency = (interval) => (world) => {
  let lastFault = 0;
  return {
    victim: stalest,
    load(_held, time) {
      lastFault = time;
    },
    isKept: ({ page }, time, isHit) =>
      isHit || time - lastFault <= interval || world.pages.slice(lastFault, time).includes(page),
  };
};

/** Those of the default machine, in nanoseconds. */
const [FAULT_COST, WRITE_COST] = [55_170, 18_241];

const landlord = (world) => {
  const touch = (held, time) => {
    held.loadCredit = FAULT_COST;
    held.writeCredit = world.writes[time] ? WRITE_COST : (held.writeCredit ?? 0);
  };
  const credit = (held) => held.loadCredit + held.writeCredit;
  return {
    load: touch,
    touch,
    victim(memory) {
      const victim = least(memory, credit, TIES.lru);
      const rent = credit(victim);
      for (const held of memory) {
        const fromWrites = Math.min(rent, held.writeCredit);
        held.writeCredit -= fromWrites;
        held.loadCredit -= rent - fromWrites;
      }
      return victim;
    },
  };
};

const weightedOpt = (world) => ({
  victim(memory, _page, time) {
    const next = ({ page }) => (world.pages.includes(page, time) ? world.pages.indexOf(page, time) : Infinity);
    const start = Math.min(...memory.map(next), world.pages.length) - 1;
    const price = (held) => (FAULT_COST + (held.dirty ? WRITE_COST : 0)) / (next(held) - start);
    return least(memory, price, (held) => Number(held.dirty), TIES.lru);
  },
});

export const NAIVE = {
  landlord,
  'weighted-opt': weightedOpt,
  ...MORE_NAIVE,
  fifo: () => ({ victim: oldest }),
  lifo: () => ({ victim: (memory) => least(memory, (held) => -held.loadedAt) }),
  'lru-k:k=1:period=0': () => ({ victim: stalest }),
  lru: () => ({ victim: stalest }),
  'lru-counter': () => ({ victim: stalest }),
  mru: () => ({ victim: (memory) => least(memory, (held) => -held.usedAt) }),
  'random:seed=7'() {
    const random = new Random(7);
    return { victim: (memory) => memory[random.below(memory.length)] };
  },
  lfu: byCount(1, 'oldest'),
  'lfu:tie=lru': byCount(1, 'lru'),
  'lfu:tie=frame': byCount(1, 'frame'),
  mfu: byCount(-1, 'oldest'),
  'mfu:tie=lru': byCount(-1, 'lru'),
  'mfu:tie=frame': byCount(-1, 'frame'),
  ...Object.fromEntries([1, 4, 15].map((window) => [`ws:window=${window}`, workingSet(window)])),
  ...Object.fromEntries([0, 1, 3].map((interval) => [`pff:interval=${interval}`, faultFrequency(interval)])),
  opt: optimal('lru'),
  'opt:tie=frame': optimal('frame'),
  clock: clock(true),
  'clock:load=0': clock(false),
  'enhanced-clock': clock(true, true),
  'enhanced-clock:classes=4': fourClasses,
  'second-chance': secondChance(true),
  'second-chance:load=0': secondChance(false),
  fl1: alternating((memory, state) => memory[state.afterLru]),
  fl2: alternating(oldest),
  'fl2:fifo=hand': alternating((memory, state) => memory[state.hand++ % memory.length]),
};

/** A memory as an array of pages. */
export function simulate(createPolicy, accesses, frames) {
  const result = { victims: [], faults: 0, writeBacks: 0, meanFrames: 0 };
  const memory = [];
  const free = Array.from({ length: frames }, (_, frame) => frame);
  const pages = accesses.map(({ address }) => Number(address >> 12n));
  const clean = (held) => {
    result.writeBacks += Number(held.dirty);
    held.dirty = false;
  };
  const evict = (victim) => {
    result.victims.push(victim.page);
    clean(victim);
    free.push(victim.frame);
    memory[victim.frame] = undefined;
  };
  const policy = createPolicy({ pages, writes: accesses.map(({ kind }) => kind === 'write'), frames, clean });
  for (const [time, page] of pages.entries()) {
    let held = memory.find((candidate) => candidate?.page === page);
    const isHit = held !== undefined;
    const unwanted = memory.filter((other) => other && policy.isKept?.(other, time, isHit) === false);
    unwanted.sort((a, b) => a.usedAt - b.usedAt).forEach(evict);
    if (!held) {
      result.faults++;
      if (free.length === 0) [policy.victim(memory, page, time)].flat().forEach(evict);
      held = { page, frame: free.shift(), loadedAt: time, count: 0, dirty: false };
      memory[held.frame] = held;
    }
    Object.assign(held, {
      usedAt: time,
      count: held.count + 1,
      referenced: true,
      dirty: held.dirty || accesses[time].kind === 'write',
    });
    policy[isHit ? 'touch' : 'load']?.(held, time);
    result.meanFrames += frames - free.length;
    if ((time + 1) % policy.tickInterval === 0) policy.tick(memory.filter(Boolean), time + 1);
  }
  result.meanFrames /= pages.length || 1;
  return result;
}
