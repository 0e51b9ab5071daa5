import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/machine/settings.js';
import { DIMENSIONS } from '../../src/study/sweep/dimensions.js';

test('the dimensions of a sweep keep their order, on which shards depend', () => {
  const order =
    `pageSize tlb device os readahead pageCluster swappiness pageCache standby backing swap writeBack fileDevice
    zramRatio arch addressBits referenceBit tlbSwitch walkCache thp cores nested nestedTlb tlbPrefetch`.split(/\s+/);
  expect(DIMENSIONS.map(({ key }) => key).slice(0, order.length)).toEqual(order);
  expect(DIMENSIONS.map(({ place }) => place)).toEqual(DIMENSIONS.map((_, index) => index + 1));
});

test.each([
  [{}, []],
  [{ policy: 'lru', cores: '1', thp: 'never', readahead: '0', nestedTlb: 'none', split: true }, []],
  [{ os: 'linux', pageCluster: '3', swappiness: 10 }, ['os', 'swappiness']],
  [{ frames: 8, standby: 2, fetch: false }, ['frames', 'standby', 'fetch']],
])('%j changes %j', (options, changed) => expect(resolveSettings(options).changed).toEqual(changed));

test.each([
  [{ thp: 'always' }, /--thp .* add --os linux/],
  [{ readahead: 4 }, /--readahead .* add --os linux/],
  [{ swappiness: 60 }, /--swappiness .* add --os linux/],
  [{ zramRatio: 2 }, /needs --device zram/],
  [{ nestedTlb: 16 }, /needs a host/],
  [{ os: 'linus', thp: 'always' }, /--os cannot be "linus"/],
])('%j is refused', (options, message) => expect(() => resolveSettings(options)).toThrow(message));
