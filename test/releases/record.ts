// Saves what a release gives: npx tsx test/releases/record.ts COMMIT FOLDER_OF_ITS_BUILD
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { runRelease } from './run.js';

const [release, build] = process.argv.slice(2);
if (!build) throw new Error("give the release's commit, and the folder in which it is built");
const results = Object.entries(await runRelease(release, path.resolve(build)));
const lines = results.map(([name, result]) => `${JSON.stringify(name)}: ${JSON.stringify(result)}`);
writeFileSync(path.join(import.meta.dirname, release, 'results.json'), `{\n${lines.join(',\n')}\n}\n`);
