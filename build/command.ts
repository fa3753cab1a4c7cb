// Node takes longer to load a few dozen modules than the command takes to answer, and longer still if they are ESM. So
// all that every command needs is one CommonJS file, and the rest is in files that load on demand. esbuild cannot split so.

import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin } from 'rolldown';
import manifest from '../package.json' with { type: 'json' };
import { collectLicences } from './licences.js';

/** The library must import these statically, to stay synchronous in a bundle, and commander the last. Most commands use none. */
const STAND_INS = new Map([
  ['ajv', "export function Ajv(options) { return new (require('ajv').Ajv)(options); }"],
  ['re2js', "export const RE2JS = { compile: (source) => require('re2js').RE2JS.compile(source) };"],
  ['ipaddr.js', "export default new Proxy({}, { get: (_, name) => require('ipaddr.js')[name] });"],
  ['lru-cache', "export function LRUCache(options) { return new (require('lru-cache').LRUCache)(options); }"],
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
    if (STAND_INS.has(id) && !importer?.startsWith(VIRTUAL)) return VIRTUAL + id;
    return Object.hasOwn(DEPENDENCIES, id) && !BUNDLED.includes(id) ? { id, external: true } : null;
  },
  load: (id) => (id.startsWith(VIRTUAL) ? STAND_INS.get(id.slice(1)) : null),
};

/** An `import()` makes a file of its own. In CommonJS that can be required at once, so the systems stay synchronous. */
const systems: Plugin = {
  name: 'systems',
  resolveId: (id, importer = '') => (id === './deferred.js' ? `${VIRTUAL}${join(importer, '../deferred.ts')}` : null),
  load(id) {
    if (!id.startsWith(VIRTUAL) || !id.endsWith('deferred.ts')) return null;
    const exported =
      readFileSync(id.slice(1), 'utf8').match(/(?<=^export \{.*)\w+(?=,| \})|(?<=^export (?:const|function) )\w+/gm) ??
      [];
    const members = exported.map((name) => `export const ${name} = (...args) => load().${name}(...args);`);
    return [`const load = () => requiredNow(import(${JSON.stringify(id.slice(1))}));`, ...members].join('\n');
  },
  renderChunk(code) {
    const done = code.replace(
      /requiredNow\(Promise\.resolve\(\)\.then\(\(\) => (require\("[^"]+"\)[\w.$]*)\)\)/g,
      '$1',
    );
    if (done.includes('requiredNow')) throw new Error('the bundler writes import() in a way that is not known here');
    return done;
  },
};

/** One character beyond Latin-1 makes V8 keep the whole source in two bytes each, and read it more slowly. */
const ascii: Plugin = {
  name: 'ascii',
  generateBundle(_options, bundle) {
    for (const chunk of Object.values(bundle)) {
      if (chunk.type !== 'chunk' || !chunk.isEntry) continue;
      chunk.code = chunk.code.replace(
        /[^\0-\x7f]/g,
        (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
      );
    }
  },
};

/** Bundles the command into `dist/cli`. */
export async function buildCommand(): Promise<void> {
  await build({
    input: 'src/apps/cli/main.ts',
    platform: 'node',
    plugins: [systems, libraries, ascii],
    output: {
      dir: 'dist/cli',
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      dynamicImportInCjs: false,
      comments: false,
      postFooter: ({ moduleIds }) => collectLicences(moduleIds),
    },
  });
  chmodSync(manifest.bin.permtree, 0o755);
}
