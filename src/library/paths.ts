import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MmulabError } from '../support/errors.js';

export const DEMO_PREFIX = 'demo:';

/** `demo:NAME` is a bundled trace, wherever the package is installed. */
export function pathOf(name: string): string {
  if (!name.startsWith(DEMO_PREFIX) || existsSync(name)) return name;
  const folder = fileURLToPath(new URL('../traces/', import.meta.url));
  const demos = readdirSync(folder).flatMap((file) => (file.endsWith('.mmut') ? [file.slice(0, -'.mmut'.length)] : []));
  const demo = name.slice(DEMO_PREFIX.length);
  if (demos.includes(demo)) return `${folder}${demo}.mmut`;
  throw new MmulabError(
    `there is no bundled trace ${name}; choose from ${demos.map((known) => DEMO_PREFIX + known).join(', ')}`,
  );
}
