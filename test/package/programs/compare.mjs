import { deepStrictEqual } from 'node:assert';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const namesOf = (module) =>
  Object.keys(module)
    .filter((name) => name !== '__esModule')
    .sort();
const entryPoints = require('./entry-points.json');
for (const name of entryPoints) deepStrictEqual(namesOf(require(name)), namesOf(await import(name)), name);
console.log(`${entryPoints.length} alike`);
