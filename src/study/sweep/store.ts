// A sweep's folder holds `sweep.msgpack`, and a `KEY.job` for each result. Each is a MessagePack map of `version`, `body`
// and the body's CRC-32 as `checksum`. The body is a map too: a `Manifest` in the first, and `key` and `report` in a job.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { Packr } from 'msgpackr';
import type { Report } from '../../machine/report.js';
import { fileError, MmulabError, systemCodeOf } from '../../support/errors.js';
import { DRAFT_NAME, writeWholeNow } from '../../support/output-file.js';
import type { Warn } from '../../trace/model.js';
import type { Job } from './plan.js';

const STORE_VERSION = 1;
const MANIFEST = 'sweep.msgpack';
/** Another shard may be writing a younger draft. */
const ABANDONED_AFTER_MS = 60_000;
const packer = new Packr({ useRecords: false, variableMapSize: true });

export interface Manifest {
  jobs: Job[];
  keys: string[];
  baselines: string[];
}

export class SweepStore {
  constructor(
    readonly folder: string,
    private readonly warn: Warn,
  ) {}

  /** Makes the folder, and clears away what a killed run left unfinished. */
  begin(manifest: Manifest): void {
    try {
      mkdirSync(this.folder, { recursive: true });
      for (const name of readdirSync(this.folder).filter((file) => DRAFT_NAME.test(file))) {
        const file = path.join(this.folder, name);
        const age = Date.now() - (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0);
        if (age > ABANDONED_AFTER_MS) rmSync(file, { force: true });
      }
    } catch (error) {
      throw fileError('use the folder', this.folder, error);
    }
    this.write(MANIFEST, manifest);
  }

  manifest(): Manifest {
    const manifest = this.read<Manifest>(MANIFEST);
    if (manifest) return manifest;
    throw new MmulabError(`${this.folder} holds no sweep; name a folder that compare --out wrote`);
  }

  save(key: string, report: Report): void {
    this.write(`${key}.job`, { key, report });
  }

  load(key: string): Report | undefined {
    const saved = this.read<{ key: string; report: Report }>(`${key}.job`);
    return saved?.key === key ? saved.report : undefined;
  }

  private write(name: string, value: object): void {
    // Through JSON, so that absent options are left out: MessagePack has no undefined.
    const body = Buffer.from(packer.pack(JSON.parse(JSON.stringify(value))));
    writeWholeNow(path.join(this.folder, name), packer.pack({ version: STORE_VERSION, checksum: crc32(body), body }));
  }

  /** Undefined for a file that is missing or damaged, whose work is then done again. */
  private read<T>(name: string): T | undefined {
    const file = path.join(this.folder, name);
    try {
      const { version, checksum, body } = packer.unpack(readFileSync(file));
      if (crc32(body) === checksum && version === STORE_VERSION) return packer.unpack(body);
      if (crc32(body) === checksum && version > STORE_VERSION)
        throw new MmulabError(`${file} is of version ${version}; upgrade mmulab`);
    } catch (error) {
      if (systemCodeOf(error) === 'ENOENT') return undefined;
      if (error instanceof MmulabError || (error as NodeJS.ErrnoException).syscall)
        throw fileError('read', file, error);
    }
    this.warn(`${file} is damaged, and was not used`);
    return undefined;
  }
}
