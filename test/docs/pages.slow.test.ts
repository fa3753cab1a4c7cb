// The samples that stand by themselves, and the links. In a `ts` block, `EXPRESSION; // => VALUE` is an assertion.

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { readSpec } from '../../src/api-spec/read.js';
import { catalogOf } from '../../src/core/model.js';
import { proxmox } from '../../src/index.js';
import { permtree, shell } from '../support/cli.js';
import { sqlite } from '../support/stores.js';
import { allBlocks, pages } from './pages.js';

const blocks = (language) => allBlocks.filter(({ info }) => info === language).map(({ page, text }) => [page, text]);

test.each(pages)('each sample in %s is of a kind that is tested', (page) => {
  const isKnown = ({ info, from, file }) => from || file || /^(?:ts|sh|console|json|yaml|text)$/.test(info);
  expect(allBlocks.filter((block) => block.page === page && !isKnown(block))).toEqual([]);
});

test.each(allBlocks.filter(({ from }) => from))('a sample in $page is a part of $from', ({ from, text }) => {
  const squeezed = (code) => code.replace(/\s+/g, ' ').trim();
  expect(from).toMatch(/^(?:examples|test)\//);
  expect(squeezed(readFileSync(from, 'utf8'))).toContain(squeezed(text));
});

test.each(blocks('ts'))('a sample in %s', (_, sample) => {
  const checked = sample.replace(/^(.+); \/\/ => (.+)$/gm, 'deepStrictEqual($1, $2);');
  expect(checked).not.toBe(sample);
  const input = `import { deepStrictEqual } from 'node:assert';\n${checked}`;
  expect(execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' })).toBe('');
});

test.each(blocks('json'))('the API spec in %s is valid', (_, sample) => {
  expect(readSpec(sample, catalogOf(proxmox)).endpoints).not.toEqual([]);
});

const systemOf = (page) => /^docs\/models\/(\w+)\.md$/.exec(page)?.[1];
const isChanges = ([, sample]) => /^- (?:\{ )?op:/m.test(sample);

test.each(blocks('yaml').filter(isChanges))(
  "the changes in %s apply to that system's example",
  async (page, sample) => {
    const permtree = shell(await sqlite.place());
    await permtree.ok(`--model ${systemOf(page)} import examples/${systemOf(page)}`);
    expect(await permtree('apply -', sample)).toMatchObject({ status: 0, stderr: '' });
  },
);

test.each(blocks('yaml').filter((block) => !isChanges(block)))('the assertions in %s hold', async (_, sample) => {
  const { status, stdout, stderr } = await permtree(['--config', 'examples/user.cfg', 'test', '-'], sample);
  expect(status, stdout + stderr).toBe(0);
});

test.each(pages)('each link in %s leads to a file, and to a heading if it names one', (page) => {
  const headingsOf = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.+)$/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, path, heading]) => {
      const file = path === '' ? page : join(dirname(page), path);
      return !existsSync(file) || (heading !== undefined && !headingsOf(file).includes(heading));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README links to every page', () => {
  const readme = readFileSync('README.md', 'utf8');
  expect(pages.filter((page) => page !== 'README.md' && !readme.includes(`(${page})`))).toEqual([]);
});
