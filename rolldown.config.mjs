import { cpSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'rolldown';

rmSync('dist', { recursive: true, force: true });
// The recorder is compiled where it is used.
cpSync('src/record/tool', 'dist/tool', { recursive: true });

/** A package that is copied into a bundle takes its licence along. */
const noticesOf = (...packages) =>
  `/*!\n${packages.map((name) => `${name}\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`).join('\n')}*/`;

/** The packages that are copied in, with those that Plot needs. */
const BUNDLED =
  /^(?:commander|@js-sdsl\/ordered-map|@observablehq\/plot|d3(?:-.+)?|internmap|delaunator|robust-predicates|isoformat|interval-tree-1d|binary-search-bounds)$/;

const forNode = {
  platform: 'node',
  external: (id, importer) => importer !== undefined && /^[@a-z](?!:)/i.test(id) && !BUNDLED.test(id),
  optimization: { inlineConst: { mode: 'all' } },
};

/**
 * Start-up is a large part of a short run. Bundling spares it a hundred small modules, CommonJS the ES loader, and
 * short names some parsing. Each entry is a build of its own: one that shared chunks with the command would run it.
 */
const commonJs = (name, input, postFooter) => ({
  ...forNode,
  input: { [name]: input },
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    entryFileNames: '[name].cjs',
    chunkFileNames: `${name}-[name].cjs`,
    minify: { compress: false, mangle: { toplevel: false } },
    postFooter,
  },
});

const forBrowser = (name, postBanner) => ({
  input: `src/report/html/browser/${name}.ts`,
  platform: 'browser',
  logLevel: 'silent',
  output: { file: `dist/page-${name}.js`, format: 'iife', minify: true, postBanner },
});

export default defineConfig([
  commonJs('cli', 'src/cli/main.ts', ({ isEntry, name }) =>
    isEntry
      ? noticesOf('commander', '@js-sdsl/ordered-map')
      : name === 'svg'
        ? noticesOf('@observablehq/plot', 'd3')
        : '',
  ),
  commonJs('worker', 'src/study/worker.ts'),
  commonJs('expander', 'src/trace/native/expander-thread.ts'),
  commonJs('packer', 'src/trace/native/packer-thread.ts'),
  forBrowser('charts', noticesOf('@observablehq/plot', 'd3')),
  forBrowser('walk'),
  {
    ...forBrowser('playground', noticesOf('@js-sdsl/ordered-map')),
    transform: { inject: { Buffer: [path.resolve('src/report/html/browser/text-bytes.ts'), 'textBytes'] } },
  },
  // What the command loads late, the library may need at once. Its two entries share one Machine.
  {
    ...forNode,
    checks: { ineffectiveDynamicImport: false },
    input: { index: 'src/index.ts', machine: 'src/library/machine-entry.ts' },
    output: { dir: 'dist', chunkFileNames: 'index-[name].js' },
  },
]);
