import type { Translation } from '../../../inspect/translations.js';
import type { Settings } from '../../../machine/settings.js';
import { formatHex, plural } from '../../../support/units.js';
import { flagLegend, isTextbookLayout, meaningOf } from '../../entry-words.js';
import { element, tableSection } from './dom.js';

type BitField = [name: string, value: bigint | number, bits: number];

function fieldsOf(title: string, fields: BitField[]): HTMLElement {
  const boxes = fields.map(([name, value, bits]) =>
    element(
      'div',
      {},
      element('span', { className: 'note' }, name),
      element('span', { className: 'note' }, plural(bits, 'bit')),
      element('samp', {}, value.toString(2).padStart(bits, '0')),
      value < 10 ? String(value) : `${formatHex(value)} = ${value}`,
    ),
  );
  return element('section', {}, element('h2', {}, title), element('div', { className: 'fields' }, ...boxes));
}

function walkOf({ walk, fault, tlb }: Translation, arch: string): HTMLElement {
  if (walk.length === 0)
    return element('p', {}, tlb.some(({ hit }) => hit) ? 'The TLB has this page, so no table is read.' : '');
  // An exercise's entry has no layout of bits, so it has no value to show.
  const ifReal = (cell: string): string[] => (isTextbookLayout(arch) ? [] : [cell]);
  const section = tableSection({
    title: fault && fault !== 'invalid' ? 'The walk, once the fault is served' : 'The walk',
    textColumns: 5,
    rows: [
      ['Level', 'Index', 'Entry at', ...ifReal('Value'), 'Points to'],
      ...walk.map((entry) => [
        String(entry.level),
        String(entry.index),
        entry.address,
        ...ifReal(entry.value),
        meaningOf(entry, arch),
      ]),
    ],
  });
  const legend = flagLegend(walk, arch);
  if (legend) section.append(element('p', { className: 'note' }, legend));
  return section;
}

/** An address split into its fields, walked, and put together again. */
export function addressSections(translation: Translation, { geometry }: Settings, frames: number): HTMLElement[] {
  const { virtual, physical, indices, offset, frame } = translation;
  const { levels, pageBits } = geometry;
  const page = BigInt(virtual) >> BigInt(pageBits);
  const pageFields: BitField[] =
    indices.length === levels.length && levels.length > 0
      ? indices.map((index, depth) => [
          levels.length > 1 ? `Level ${levels.length - depth} index` : 'Page',
          index,
          levels[depth],
        ])
      : [['Page', page, page.toString(2).length]];
  const offsetField: BitField = ['Offset', offset, pageBits];
  return [
    fieldsOf(`Virtual address ${virtual}`, [...pageFields, offsetField]),
    walkOf(translation, geometry.name),
    frame === null
      ? element('p', {}, 'It has no physical address.')
      : fieldsOf(`Physical address ${physical}`, [['Frame', frame, (frames - 1).toString(2).length], offsetField]),
  ];
}
