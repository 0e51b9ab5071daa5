// Values that may differ from a release's. Their keys and types must still stay.

export interface Correction {
  why: string;
  /** The commands, or steps of a client, that it is for. All, if absent. */
  of?: RegExp;
  /** Matches a path in the JSON, such as `runs.0.faults.total`. */
  key: RegExp;
}

export const CORRECTIONS: Correction[] = [
  { why: 'it is measured on the host', key: /(?:^|\.)speed\./ },
  { why: 'it is measured on the host', of: /^bench/, key: /^/ },
  { why: 'it is prose', key: /(?:^|\.)(?:summary|message|lost|notes|warnings)(?:\.|$)/ },
  { why: 'it is prose', of: /^policies$/, key: /\.cost$/ },
  {
    why: "they now follow their authors' programs",
    of: /^policies$/,
    key: /\.(?:lirs\.options\.ghosts\.max|clock-pro\.needs)$/,
  },
  { why: 'the model follows a real kernel ever more closely', of: /linux/, key: /^/ },
];
