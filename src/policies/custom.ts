import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { MmulabError, messageOf, systemCodeOf } from '../support/errors.js';
import { chooseBuiltIn, type PolicyChoice } from './choice.js';
import { chooseCustom, MODULE_SPEC } from './definition.js';
import type { PolicyDefinition } from './policy.js';
import { policyFiles } from './strays.js';

export { modulePathOf } from './definition.js';

const UNKNOWN_EXTENSION = 'ERR_UNKNOWN_FILE_EXTENSION';

async function importModule(
  file: string,
): Promise<{ default?: Partial<PolicyDefinition> & { default?: PolicyDefinition } }> {
  try {
    return await import(pathToFileURL(file).href);
  } catch (error) {
    // On Node 20, a TypeScript loader reaches worker threads only through require.
    const require = createRequire(file);
    if (systemCodeOf(error) !== UNKNOWN_EXTENSION || !require.extensions[path.extname(file)]) throw error;
    return require(file);
  }
}

async function importDefinition(file: string): Promise<PolicyDefinition> {
  if (!existsSync(file)) throw new MmulabError(`cannot load policy ${file}: no such file; check the path`);
  policyFiles.add(file);
  const module = await importModule(path.resolve(file)).catch((error: unknown) => {
    const needsLoader = systemCodeOf(error) === UNKNOWN_EXTENSION;
    const reason = needsLoader
      ? 'this Node cannot run TypeScript; use Node 22.18 or later, or set NODE_OPTIONS="--import tsx"'
      : messageOf(error);
    throw new MmulabError(`cannot load policy ${file}: ${reason}`, { cause: error });
  });
  // A loader that compiles to CommonJS wraps the default export once more.
  const definition: Partial<PolicyDefinition> | undefined = module.default?.default ?? module.default;
  if (typeof definition?.create !== 'function') {
    throw new MmulabError(`policy ${file} must have a default export with a create(frames, options) function`);
  }
  return Object.assign(Object.create(definition), { name: definition.name ?? path.parse(file).name });
}

/** Reads `NAME[:key=value]...` or `PATH[:key=value]...`, or takes a definition. */
export async function choosePolicy(policy: string | PolicyDefinition = 'lru'): Promise<PolicyChoice> {
  if (typeof policy !== 'string') return chooseCustom(policy);
  const [, file, items] = MODULE_SPEC.exec(policy) ?? [];
  return file === undefined ? chooseBuiltIn(policy) : chooseCustom(await importDefinition(file), items?.split(':'));
}
