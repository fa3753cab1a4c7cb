// Imports point one way, by whole folders, whether they are for values or types. The core is sealed.

import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const SYSTEMS = ['proxmox', 'opennebula', 'ovirt', 'vergeos', 'openidcs'];

/** A folder of `src/` may import from the layers before its own, and not from its neighbours in one. */
const LAYERS = [
  ['base'],
  ['core'],
  ['api-spec'],
  ['guards/pipeline', 'system-api'],
  ['guards/fastify', 'guards/express', 'guards/hono', 'document', 'store', 'analysis'],
  SYSTEMS.map((name) => `systems/${name}`),
  ['systems'],
  ['apps/verbs', 'apps/inspector'],
  ['apps/server'],
  ['apps/proxmox-api'],
  ['apps/cli'],
  // The entry points that join several layers.
  ['.'],
];

const folderOf = (file) =>
  LAYERS.flat()
    .filter((folder) => file.startsWith(`${folder}/`))
    .sort((a, b) => b.length - a.length)[0] ?? posix.dirname(file);
const layerOf = (file) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)));

const files = readdirSync('src', { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => /(?<!\.generated)\.tsx?$/.test(file));

const sourceOf = (built) =>
  [built.replace(/\.js$/, '.tsx')].find((file) => files.includes(file)) ?? built.replace(/\.js$/, '.ts');

/** Each pair of a file and one that it imports, whether for values or types, at once or later. */
const imports = files.flatMap((file) =>
  [...readFileSync(`src/${file}`, 'utf8').matchAll(/\b(?:from |import[ (])'(\.[^']+)'/g)].map(([, target]) => [
    file,
    sourceOf(posix.join(posix.dirname(file), target)),
  ]),
);

const goesWrongWay = ([file, target]) =>
  folderOf(file) !== folderOf(target) && (layerOf(target) < 0 || layerOf(target) >= layerOf(file));

const breaksSeal = ([file, target]) =>
  folderOf(file) !== 'core' && folderOf(target) === 'core' && target !== 'core/index.ts';

/** Some cycle among the pairs, from a file back to itself. */
function cycleIn(pairs) {
  const cleared = new Set();
  const search = (file, way) => {
    if (way.includes(file)) return [...way.slice(way.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const [from, target] of pairs) {
      const cycle = from === file && search(target, [...way, file]);
      if (cycle) return cycle;
    }
    cleared.add(file);
    return undefined;
  };
  return pairs.reduce((found, [file]) => found ?? search(file, []), undefined);
}

const codeOf = (file) => readFileSync(`src/${file}`, 'utf8').replace(/\/\*.*?\*\/|^\s*\/\/[^\n]*/gms, '');

test('no file imports itself by way of others', () => {
  expect(cycleIn(imports)).toBeUndefined();
  expect(cycleIn([...imports, ['core/check.ts', 'core/engine.ts']])).toContain('core/check.ts');
});

test('each folder of the source has a layer', () => {
  expect(new Set(files.map(folderOf))).toEqual(new Set(LAYERS.flat()));
});

test('imports point to earlier layers only', () => {
  expect(imports).toContainEqual(['core/engine.ts', 'core/check.ts']);
  expect(imports.filter(goesWrongWay)).toEqual([]);
});

test.each([
  ['core/check.ts', 'api-spec/router.ts'],
  ['store/open.ts', 'analysis/diff.ts'],
  ['store/open.ts', 'systems/ovirt/system.ts'],
  ['systems/ovirt/system.ts', 'systems/proxmox/system.ts'],
  ['apps/cli/main.ts', '../bench/estate.ts'],
])('%s may not import %s', (...pair) => {
  expect(goesWrongWay(pair)).toBe(true);
});

test('code outside the core imports only its index', () => {
  expect(imports.filter(breaksSeal)).toEqual([]);
  expect(breaksSeal(['analysis/diff.ts', 'core/state/state.ts'])).toBe(true);
});

test('the index hands out neither the state nor the kernel, and nobody reaches for them', () => {
  const insides = /\b(?:State|Kernel|\w*[sS]tateOf)\b|\.kernel\b|['"]kernel['"]/;
  const outside = files.filter((file) => folderOf(file) !== 'core');
  expect(codeOf('core/check.ts')).toMatch(insides);
  expect([...outside, 'core/index.ts', 'core/view.ts'].filter((file) => insides.test(codeOf(file)))).toEqual([]);
});

test('a store loads no other system than the default one and its own', () => {
  const loaded = new Set(['store.ts']);
  for (const file of loaded) {
    for (const [, target] of codeOf(file).matchAll(/^(?:import|export) (?!type )(?:[^;]*? from )?'(\.[^']+)'/gm)) {
      if (!target.includes('.generated')) loaded.add(sourceOf(posix.join(posix.dirname(file), target)));
    }
  }
  const folders = new Set([...loaded].map(folderOf));
  expect(SYSTEMS.filter((name) => folders.has(`systems/${name}`))).toEqual(['proxmox']);
});

test('no shared code asks which system it has', () => {
  const names = SYSTEMS.join('|');
  const asking = new RegExp(`'(?:${names})\\d*'|\\bis(?:${names})\\(|\\b(?:${names})\\d*:`, 'i');
  expect(codeOf('systems/ovirt/system.ts')).toMatch(asking);
  const shared = files.filter((file) => !/^(?:systems|apps\/proxmox-api)\//.test(file));
  expect(shared.filter((file) => asking.test(codeOf(file)))).toEqual([]);
});
