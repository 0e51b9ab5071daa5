import { expect, test } from 'vitest';
import { cliJson, expectRefusal, scratch } from '../support/cli.js';

const GIVEN = '--table 0=5,1=2:dirty,3=7 --in-tlb 1,3';

test('given pages are in their frames and the TLB, and are no faults', () => {
  const { translations, faults, tlb, config } = cliJson(`translate 0x1A2B 0x40 0x3FFC 0x2010 0x4000 ${GIVEN}`);
  expect(translations.map(({ physical }) => physical)).toEqual(['0x2a2b', '0x5040', '0x7ffc', '0x10', '0x1000']);
  expect(translations.map(({ walk }) => walk.length === 0)).toEqual([true, false, true, false, false]);
  expect([faults.total, tlb.hits, config.frames]).toEqual([2, 2, 8]);
});

test.each([
  ['fifo', ['7', '8', '9']],
  ['lru', ['8', '9', '7']],
  ['clock', ['8', '9', '7']],
  ['opt', ['8', '9', '7']],
])('%s knows them in the order given', (policy, victims) => {
  const { translations, writeBacks } = cliJson(
    `translate --refs 7,1,2,3 --format pages --frames 3 --table 7=2,8=0:dirty,9=1 --policy ${policy}`,
  );
  expect([translations.flatMap(({ evicted }) => evicted), writeBacks.total]).toEqual([victims, 1]);
});

// China's postgraduate exam 408 of 2009, question 46, has the answer 101565H.
test.each(['x86-64', 'hashed'])('frames may have any numbers, with %s', (arch) => {
  const { translations, config } = cliJson(
    `translate 2362H 1565H 25A5H --table 0=0x101,2=0x254 --frames 2 --arch ${arch}`,
  );
  expect(translations.map(({ physical }) => physical)).toEqual(['0x254362', '0x101565', '0x2545a5']);
  const { value, address } = translations[0].walk.at(-1);
  expect([(BigInt(value) >> 12n) & 0xfffffn, Number(address) >= 0x255000, config.frames]).toEqual([0x254n, true, 2]);
});

test('the tables make way for the highest frame', () => {
  const [{ physical, walk }] = cliJson('translate 0x1234 --table 1=0xFFFFF --frames 2 --levels 10,10').translations;
  expect([physical, walk[0].address]).toEqual(['0xfffff234', '0x1000']);
});

test('a given reference bit earns a second chance', () => {
  const { translations } = cliJson('translate --refs c --frames 2 --table a=1:referenced,b=0 --policy clock');
  expect(translations).toMatchObject([{ evicted: ['b'], frame: 0 }]);
});

test('given pages hold the bytes of the backing file', () => {
  const cwd = scratch({ store: Uint8Array.from({ length: 64 }, (_, at) => at) });
  const { translations } = cliJson('translate 0x25 --page-size 16 --table 2=3 --frames 1 --backing-file store', {
    cwd,
  });
  expect(translations).toMatchObject([{ physical: '0x35', value: 0x25, fault: null }]);
});

test.each([
  ['--table 0=4,1=9 --frames 1', /raise --frames to 2/],
  ['--table 0=0x10000000000 --frames 4', /highest that this page table can hold/],
  ['--table 0=1,2=1', /frame 1 twice/],
  ['--table 1=1,0x1=2', /page "1" twice/],
  ['--table 0=1 --in-tlb 2', /page "2", which is not in --table/],
  ['--in-tlb 2', /not in --table/],
  ['--table 0', /PAGE=FRAME/],
  ['--table a=1', /not a page number/],
  ['--table 0=1:dusty', /dirty.*referenced/],
  ['--table 16=1 --levels 4', /outside the address space/],
  ['--table 0=1 --in-tlb 0 --tlb none', /needs a TLB/],
  ['--table 0=1,1=0 --in-tlb 0,1 --tlb 1', /push "0" out/],
  ['--table 0=1,1=0 --frames 2 --standby 1', /leave 1 frame/],
  ['--table 0=1 --os linux', /textbook kernel/],
])('translate %s is refused', (args, message) => expectRefusal(`translate 0x10 ${args}`, message));

test('a file needs a count of frames, and no mappings', () => {
  const cwd = scratch({ plain: '0x1000\n0x2000\n', mapped: 'map 0 64k rw anon\nread 0 8\n' });
  expectRefusal('translate plain --table 1=3', /add --frames/, { cwd });
  expectRefusal('translate mapped --table 1=3 --frames 4', /has mappings/, { cwd });
  expect(cliJson('translate plain --table 1=3 --frames 4', { cwd }).faults.total).toBe(1);
});

test('among names, a number is a page only if the references have numbers too', () => {
  for (const more of ['--frames 3', '--in-tlb 0'])
    expectRefusal(`translate --refs a,b,c --format pages --table 0=1 ${more}`, /page 0 by number.*such as "a"/);
  expect(cliJson('translate --refs a,7,b --format pages --table 7=1,8=0 --frames 4').faults.total).toBe(2);
});
