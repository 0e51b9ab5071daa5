// What a page shows, as data. It is built here, embedded as JSON, and drawn in the browser.

export interface Axis {
  label: string;
  log?: boolean;
  /** In place of round numbers, in ascending order. Those that would crowd are left out. */
  ticks?: { at: number; text: string }[];
}

/** `tip` is shown on hover. */
interface Datum {
  series: string;
  tip: string;
}

type ErrorBar = [low: number, high: number];

type Plotted =
  | {
      kind: 'lines' | 'dots';
      x: Axis;
      y: Axis;
      data: (Datum & { x: number; y: number; errorBar?: ErrorBar })[];
      /** Upright lines that mark a place on the x axis. */
      rules?: { x: number; text: string }[];
    }
  | { kind: 'bars'; x: Axis; data: (Datum & { name: string; x: number; text?: string })[] }
  | { kind: 'map'; x: Axis; y: Axis; addresses: string[]; data: (Datum & { row: number; from: number; to: number })[] };

export type Chart = Plotted & {
  /** All the series of the page. Each then has one look in every chart, and is named even when it is alone. */
  series?: string[];
};

export type Figure = Chart & { title: string; note?: string };

export interface Table {
  title: string;
  /** The first is the header. */
  rows: string[][];
  textColumns?: number;
  /** Shown under it. */
  note?: string;
}

export interface Heading {
  title: string;
  notes: string[];
  command: string;
}

export interface ChartPage extends Heading {
  tiles?: [name: string, value: string][];
  figures: Figure[];
  tables: Table[];
}

export interface WalkPage extends Heading {
  steps: { page: string; fault: string | null; sentence: string; tables: Table[] }[];
}
