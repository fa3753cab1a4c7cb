// The library as CommonJS, for loaders that cannot require ESM, as Jest's cannot. Node and bundlers that can are given the
// ESM by the conditions `module-sync` and `module`, so that a program has one copy however it loads it.

import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';
import manifest from '../package.json' with { type: 'json' };
import { ENTRY_POINTS } from './entry-points.js';
import { collectLicences } from './licences.js';

const FOLDER = 'dist/cjs';
/** These are ESM only. */
const BUNDLED = ['jsonc-parser', 'leven'];

/** Bundles the library into `dist/cjs`. */
export async function buildCommonJs(): Promise<void> {
  const declarations = readdirSync('dist', { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.d.ts'),
  );
  for (const file of declarations) cpSync(`dist/${file}`, `${FOLDER}/${file}`);
  writeFileSync(`${FOLDER}/package.json`, '{ "type": "commonjs" }\n');
  await build({
    input: { ...Object.fromEntries(ENTRY_POINTS.map(({ stem }) => [stem, `src/${stem}.ts`])), index: 'src/node.ts' },
    platform: 'node',
    external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
      (name) => !BUNDLED.includes(name),
    ),
    output: {
      dir: FOLDER,
      format: 'cjs',
      exports: 'named',
      chunkFileNames: 'chunks/[name]-[hash].js',
      dynamicImportInCjs: false,
      comments: false,
      postFooter: ({ moduleIds }) => collectLicences(moduleIds),
    },
  });
}
