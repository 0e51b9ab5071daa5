import { MmulabError, oneOf } from '../../support/errors.js';

const ROLES = ['address', 'page', 'sector', 'op', 'size', 'sectors', 'pid', '-'] as const;
export type Role = (typeof ROLES)[number];

/** A table has exactly one of these. */
export const isPlace = (role: Role): boolean => role === 'address' || role === 'page' || role === 'sector';

export function parseColumns(columns: string | readonly string[]): Role[] {
  const roles = String(columns)
    .split(',')
    .map((name) => oneOf('a name in --columns', name.trim().toLowerCase(), ROLES));
  if (roles.filter(isPlace).length !== 1)
    throw new MmulabError('--columns must name exactly one column as address, page or sector; - leaves one out');
  const twice = roles.find((role, column) => role !== '-' && roles.indexOf(role) !== column);
  if (twice) throw new MmulabError(`--columns names ${twice} twice; write - for the one to leave out`);
  if (roles.includes('size') && roles.includes('sectors'))
    throw new MmulabError('--columns names both size and sectors; write - for the one to leave out');
  return roles;
}
