// Node takes longer to load a few dozen modules than the command takes to answer, and longer still if they are ESM. So
// all that every command needs is one CommonJS file, and the rest is in files that load on demand. esbuild cannot split so.

import { chmodSync } from 'node:fs';
import { build, type Plugin } from 'rolldown';
import manifest from '../package.json' with { type: 'json' };
import { collectLicences } from './licences.js';

/**
 * Modules that are imported statically, but that most commands never call. Each is replaced by one that requires it on first
 * use. The library cannot use `import()` for them, because its functions are synchronous.
 */
const LAZY_MODULES = new Map([
  ['ajv', "export function Ajv(options) { return new (require('ajv').Ajv)(options); }"],
  ['re2js', "export const RE2JS = { compile: (source) => require('re2js').RE2JS.compile(source) };"],
  ['ipaddr.js', "export default new Proxy({}, { get: (_, name) => require('ipaddr.js')[name] });"],
  ['node:child_process', "exports.spawn = (...args) => require('node:child_process').spawn(...args);"],
]);
const DEPENDENCIES = { ...manifest.dependencies, ...manifest.optionalDependencies };
/** Commander is many files, and loads `child_process`. The others are ESM only, which not every Node 20 can require. */
const BUNDLED = ['commander', 'httpxy', 'jsonc-parser', 'leven', 'p-map', 'string-width'];
/** Starts the id of a module that is no file. */
const VIRTUAL = '\0';

const libraries: Plugin = {
  name: 'libraries',
  resolveId(id, importer) {
    if (LAZY_MODULES.has(id) && !importer?.startsWith(VIRTUAL)) return VIRTUAL + id;
    return Object.hasOwn(DEPENDENCIES, id) && !BUNDLED.includes(id) ? { id, external: true } : null;
  },
  load: (id) => (id.startsWith(VIRTUAL) ? LAZY_MODULES.get(id.slice(1)) : null),
};

/** Bundles the command into `dist/cli`. */
export async function buildCommand(): Promise<void> {
  await build({
    input: 'src/apps/cli/main.ts',
    platform: 'node',
    plugins: [libraries],
    output: {
      dir: 'dist/cli',
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      dynamicImportInCjs: false,
      comments: false,
      // Parsing the source is a fifth of a short command, and V8 parses one-byte text faster. Stack traces keep their names.
      minify: { mangle: { keepNames: true } },
      charset: 'ascii',
      postFooter: ({ moduleIds }) => collectLicences(moduleIds),
    },
  });
  chmodSync(manifest.bin.permtree, 0o755);
}
