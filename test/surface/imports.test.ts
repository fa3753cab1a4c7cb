// Imports point one way, whether they are for values or types, and only the table knows the systems.

import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** A part of `src/` may import from the layers before its own, and not from its neighbours in one. */
const LAYERS = [
  ['base'],
  ['kernel', 'scope'],
  ['engine'],
  ['expression'],
  ['engine.ts', 'api-spec'],
  ['models'],
  ['index.ts', 'document'],
  ['guard'],
  ['analysis', 'store', 'fastify', 'express', 'hono', 'record'],
  ['admin'],
  ['models/proxmox/pveum', 'inspector'],
  ['server'],
  ['models/proxmox/api'],
  ['server/build.ts'],
  ['server/index.ts'],
  ['cli'],
];

/** Beside the table: the released exports, and the places that mount Proxmox's front ends and its hosts. */
const MAY_NAME_A_SYSTEM = ['models/table.ts', 'index.ts', 'server/build.ts', 'cli/pveum.ts', 'cli/host.ts'];

const partOf = (file) =>
  LAYERS.flat()
    .filter((part) => `${file}/`.startsWith(`${part}/`))
    .sort((a, b) => b.length - a.length)[0] ?? file;
const systemOf = (file) => /^models\/([^/]+)\//.exec(file)?.[1];
const layerOf = (file) => LAYERS.findIndex((parts) => parts.includes(partOf(file)));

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
  partOf(file) !== partOf(target) && (layerOf(target) < 0 || layerOf(target) >= layerOf(file));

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

test('no file imports itself by way of others', () => {
  expect(cycleIn(imports)).toBeUndefined();
  expect(cycleIn([...imports, ['engine/check.ts', 'engine.ts']])).toContain('engine/check.ts');
});

test("a system's folder is imported only by the table", () => {
  const reaching = imports.filter(([file, target]) => systemOf(target) && systemOf(target) !== systemOf(file));
  expect(new Set(reaching.map(([file]) => file))).toEqual(new Set(MAY_NAME_A_SYSTEM));
});

test('no other code asks which system it has', () => {
  const names = [...new Set(files.map(systemOf).filter(Boolean))].join('|');
  const asking = new RegExp(`'(?:${names})\\d*'|\\bis(?:${names})\\(|\\b(?:${names})\\d*:`, 'i');
  const code = (file) => readFileSync(`src/${file}`, 'utf8').replace(/\/\*.*?\*\/|^\s*\/\/[^\n]*/gms, '');
  expect(code('models/ovirt/system.ts')).toMatch(asking);
  expect(files.filter((file) => !systemOf(file) && asking.test(code(file)))).toEqual([]);
});

test('each part of the source has a layer', () => {
  expect(new Set(files.map(partOf))).toEqual(new Set(LAYERS.flat()));
});

test('imports point to earlier layers only', () => {
  expect(imports).toContainEqual(['engine.ts', 'engine/check.ts']);
  expect(imports.filter(goesWrongWay)).toEqual([]);
});

test.each([
  ['engine/check.ts', 'expression/parse.ts'],
  ['store/open.ts', 'analysis/diff.ts'],
  ['cli/main.ts', '../bench/estate.ts'],
  ['models/proxmox/system.ts', 'models/proxmox/api/wire.ts'],
])('%s may not import %s', (...pair) => {
  expect(goesWrongWay(pair)).toBe(true);
});

test("only the engine and expressions read the kernel's words", () => {
  const users = imports.filter(([, target]) => partOf(target) === 'kernel').map(([file]) => partOf(file));
  expect(new Set(users)).toEqual(new Set(['kernel', 'engine', 'expression']));
});
