import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** In base 64, every WebAssembly module starts like this. */
const EMBEDDED_MODULE = /AGFzbQEAAAA[A-Za-z0-9+/=]+/;
const compiled = new Map<string, Promise<WebAssembly.Module>>();

async function compile(entry: string): Promise<WebAssembly.Module> {
  const source = readFileSync(createRequire(import.meta.url).resolve(entry), 'latin1');
  return WebAssembly.compile(Buffer.from(EMBEDDED_MODULE.exec(source)?.[0] ?? '', 'base64'));
}

/**
 * A new instance of the decoder that a package embeds. The packages' own wrappers keep one instance for the whole
 * process, so readers would wait for each other and fill its memory. This one's memory goes when its reader does.
 * No package promises its module's exports, so package.json names exact versions.
 */
export async function instanceOf<Exports>(entry: string, imports: WebAssembly.Imports = {}): Promise<Exports> {
  const module = compiled.get(entry) ?? compile(entry);
  compiled.set(entry, module);
  return (await WebAssembly.instantiate(await module, imports)).exports as Exports;
}
