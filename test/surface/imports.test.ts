// Imports point one way. Biome refuses cycles between files; this holds the folders to their order.

import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** A part of `src/` may import from the layers before its own, and not from its neighbours in one. */
const LAYERS = [
  ['base'],
  ['kernel', 'scope'],
  ['engine'],
  ['expression'],
  ['engine.ts'],
  ['models'],
  ['index.ts', 'document', 'api-spec'],
  ['analysis', 'store', 'fastify'],
  ['admin'],
  ['inspector'],
  ['server'],
  ['cli'],
];

const partOf = (file) => file.split('/')[0].replace(/\.js$/, '.ts');
const layerOf = (file) => LAYERS.findIndex((parts) => parts.includes(partOf(file)));

const files = readdirSync('src', { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => /(?<!\.generated)\.tsx?$/.test(file));

/** Each pair of a file and one that it imports, whether for values or types, at once or later. */
const imports = files.flatMap((file) =>
  [...readFileSync(`src/${file}`, 'utf8').matchAll(/\b(?:from |import[ (])'(\.[^']+)'/g)].map(([, target]) => [
    file,
    posix.join(posix.dirname(file), target),
  ]),
);

const goesWrongWay = ([file, target]) =>
  partOf(file) !== partOf(target) && (layerOf(target) < 0 || layerOf(target) >= layerOf(file));

test('each part of the source has a layer', () => {
  expect(new Set(files.map(partOf))).toEqual(new Set(LAYERS.flat()));
});

test('imports point to earlier layers only', () => {
  expect(imports).toContainEqual(['engine.ts', 'engine/check.js']);
  expect(imports.filter(goesWrongWay)).toEqual([]);
});

test.each([
  ['engine/check.ts', 'expression/parse.js'],
  ['store/open.ts', 'analysis/diff.js'],
  ['cli/main.ts', '../bench/estate.js'],
])('%s may not import %s', (...pair) => {
  expect(goesWrongWay(pair)).toBe(true);
});

test("only the engine and expressions read the kernel's words", () => {
  const users = imports.filter(([, target]) => partOf(target) === 'kernel').map(([file]) => partOf(file));
  expect(new Set(users)).toEqual(new Set(['kernel', 'engine', 'expression']));
});
