import { ARCHITECTURE_NAMES } from '../../../hardware/geometry.js';
import { POLICIES } from '../../../policies/index.js';
import { type Exercise, FIELDS, type Field } from '../exercise.js';
import { element } from './dom.js';

const LABELS: Record<Field, [label: string, hint: string, ...flags: string[]]> = {
  refs: ['References', 'numbers or names; 3:w writes', '--refs'],
  format: ['Read as', '', '--format'],
  frames: ['Frames', '', '--frames'],
  policies: ['Policies', 'the same string runs under each', '--policy'],
  tlb: ['TLB', 'entries, entries/ways, or none', '--tlb'],
  layout: ['Table layout', 'bits of each level, or a name', '--levels', '--arch'],
  pageSize: ['Page size', '', '--page-size'],
  table: ['Given page table', 'page=frame, oldest first: 0=5, 1=2:dirty', '--table'],
  inTlb: ['Given TLB', 'pages, oldest first: 1, 0', '--in-tlb'],
  memoryTime: ['Memory access', ''],
  tlbTime: ['TLB look-up', ''],
  faultTime: ['Page fault', 'with its reads and writes'],
};

/** The engine's messages name flags, and the page has fields. What is quoted was typed, and stays. */
export function inFormWords(message: string): string {
  const words = message
    .replace(/, or give the path of a module.*/, '')
    .replace(/; --radix 2 reads them as binary/, '; put 0b before binary ones')
    .replace(/; --radix 10 .*/, '')
    .replace(/"[^"]*"|--[a-z-]+/g, (flag) => {
      const label = Object.values(LABELS).find((row) => row.includes(flag))?.[0];
      return label ? `“${label}”` : flag;
    });
  return words.replace(/^./, (letter) => letter.toUpperCase());
}

export interface ExerciseForm {
  node: HTMLElement;
  fill(exercise: Exercise): void;
}

export function exerciseForm(onEdit: (field: Field, value: string) => void): ExerciseForm {
  const optionsOf = (names: string[]): HTMLElement[] => names.map((name) => element('option', {}, name));
  const controlOf = (field: Field): HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement => {
    if (field === 'format') return element('select', {}, ...optionsOf(['pages', 'addresses']));
    const plain = { spellcheck: false, autocapitalize: 'off' };
    return field === 'refs' ? element('textarea', { ...plain, rows: 2 }) : element('input', plain);
  };
  const controls = new Map(FIELDS.map((field) => [field, controlOf(field)]));
  for (const [field, control] of controls) {
    control.id = field;
    control.oninput = () => onEdit(field, control.value);
  }
  controls.get('layout')?.setAttribute('list', 'layouts');
  const labelled = (field: Field): HTMLElement =>
    element(
      'label',
      { className: field },
      LABELS[field][0],
      controls.get(field) ?? '',
      element('span', { className: 'note' }, LABELS[field][1]),
    );
  const row = (...fields: Field[]): HTMLElement => element('div', { className: 'form' }, ...fields.map(labelled));
  const folded = (summary: string, ...content: HTMLElement[]): HTMLDetailsElement =>
    element('details', {}, element('summary', {}, summary), ...content);
  const machine = folded(
    'TLB, page table and times',
    row('tlb', 'layout', 'pageSize'),
    row('table', 'inTlb'),
    row('memoryTime', 'tlbTime', 'faultTime'),
  );
  const policies = POLICIES.map(({ name, summary = '' }) => element('p', {}, element('b', {}, name), ` ${summary}`));
  return {
    node: element(
      'div',
      {},
      row('refs', 'format', 'frames', 'policies'),
      machine,
      folded('The policies to choose from', ...policies),
      element('datalist', { id: 'layouts' }, ...optionsOf(['10,10', ...ARCHITECTURE_NAMES])),
    ),
    fill(exercise) {
      for (const [field, control] of controls) control.value = exercise[field];
      machine.open ||= exercise.table !== '' || exercise.format === 'addresses';
    },
  };
}
