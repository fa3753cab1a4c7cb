import type { Plugin } from 'esbuild';

/** What takes the place of each library. `load()` requires the real one. */
const STAND_INS: Readonly<Record<string, string>> = {
  re2js: 'export const RE2JS = { compile: (source) => load().RE2JS.compile(source) };',
  'ipaddr.js': 'export default new Proxy({}, { get: (_, name) => load()[name] });',
  'lru-cache': 'export function LRUCache(options) { return new (load().LRUCache)(options); }',
  // Importing CommonJS makes Node scan it for its exports first. Requiring it does not.
  commander: 'export const { Argument, Command, CommanderError, InvalidArgumentError, Option } = load();',
};

/**
 * The core must import its libraries statically, to stay synchronous in a browser. Most commands never use them, so in
 * the command's bundle each is loaded on first use.
 */
export const lazyImports: Plugin = {
  name: 'lazy-imports',
  setup(build): void {
    build.onResolve({ filter: /^\w/ }, ({ path }) =>
      Object.hasOwn(STAND_INS, path) ? { path, namespace: 'lazy' } : null,
    );
    build.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `
        import { createRequire } from 'node:module';
        const load = () => createRequire(import.meta.url)('${path}');
        ${STAND_INS[path]}`,
    }));
  },
};
