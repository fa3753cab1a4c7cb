// What the built package weighs in a program, and what that program loads.

import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

const CORE = "import { Engine, defineModel } from 'permtree';";
const ask = (path) => `
  const model = defineModel({ name: 'docs', inheritance: 'cumulative', privileges: ['read'], roles: {} });
  const policies = [{ id: 'p', effect: 'allow', subjects: ['*'], privileges: ['read'], paths: [${path}] }];
  try {
    const engine = new Engine(model, { users: [{ id: 'ann' }], policies });
    console.log(engine.can('ann', '/docs/123', 'read'), engine.can('ann', '/docs/12x', 'read'));
  } catch (error) {
    console.log(error.message);
  }`;
const [GLOB, REGEX] = ["'/docs/*3'", "{ regex: '/docs/[0-9]{3}' }"];

async function bundle(contents, platform = 'browser') {
  const options = { stdin: { contents, resolveDir: '.' }, bundle: true, minify: true, format: 'esm', write: false };
  return (await build({ ...options, platform })).outputFiles[0].text;
}

const run = (input) => execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' }).trim();

test.each(['browser', 'node'])('a bundle of the core for %s is under 60 kB gzipped', async (platform) => {
  const code = await bundle(CORE + ask(GLOB), platform);
  expect(gzipSync(code).length).toBeLessThan(60_000);
  expect(run(code)).toBe('true false');
});

test('a bundle refuses a regular expression until it imports permtree/regex', async () => {
  expect(run(await bundle(CORE + ask(REGEX)))).toContain("add `import 'permtree/regex'`");
  expect(run(await bundle(`import 'permtree/regex'; ${CORE + ask(REGEX)}`))).toBe('true false');
});

test.each([
  ['parseDocument', 'document'],
  ['OpenNebula', 'opennebula'],
  ['Ovirt', 'ovirt'],
  ['VergeOS', 'vergeos'],
  ['OpenIDCS', 'openidcs'],
])('a bundle that reads stored policies with %s has regular expressions', async (name, entry) => {
  const reader = `import { ${name} } from 'permtree/${entry}'; globalThis.kept = ${name};`;
  expect(run(await bundle(reader + CORE + ask(REGEX)))).toBe('true false');
});

test('without a bundler, Node loads their engine when a policy first needs it', () => {
  const isLoaded = `
    import { createRequire } from 'node:module';
    console.log(Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('re2js')));`;
  expect(run(CORE + ask(GLOB) + isLoaded)).toBe('true false\nfalse');
  expect(run(CORE + ask(REGEX) + isLoaded)).toBe('true false\ntrue');
});
