// Runs the samples in the README and docs/. In a `ts` block, `EXPRESSION; // => VALUE` is an assertion.

import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sqlite } from './support/stores.js';

const pages = ['README.md', ...readdirSync('docs', { recursive: true }).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

const blocks = (language) =>
  pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)]
      .filter((block) => block[1] === language)
      .map((block) => [page, block[2]]),
  );

test.each(blocks('ts'))('a sample in %s', (_, sample) => {
  const checked = sample.replace(/^(.+); \/\/ => (.+)$/gm, 'deepStrictEqual($1, $2);');
  expect(checked).not.toBe(sample);
  const input = `import { deepStrictEqual } from 'node:assert';\n${checked}`;
  expect(execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' })).toBe('');
});

/** The commands of one block share a store. */
test.each(blocks('console'))('commands in %s', async (_, block) => {
  const env = { ...process.env, PERMTREE_STORE: await sqlite.place() };
  for (const run of block.split(/^\$ permtree /m).slice(1)) {
    const [args, output] = run.split(/\n(.*)/s);
    const command = `"${process.execPath}" dist/cli/main.js ${args}`;
    const { stdout, stderr } = spawnSync(command, { shell: true, encoding: 'utf8', env });
    expect(stderr + stdout, args).toBe(output);
  }
});
