// Follows each page as a reader would: its `sh`, `console` and `file=` blocks run in order, in one shell and one folder.
//
// What a page needs of the outside world, such as a Proxmox host, is set up by the file of the same name in `stages/`.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { tempFolder } from '../support/stores.js';
import { blocksOf, sampleFiles } from './pages.js';

const isStep = ({ info, file }) => file || info === 'sh' || info === 'console';
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** A command goes on for as long as its lines end in a backslash. */
const commandsIn = (text) =>
  text
    .split(/^\$ /m)
    .slice(1)
    .map((run) => /^((?:.*\\\n)*.*)\n([\s\S]*)$/.exec(run).slice(1));

test.each(sampleFiles.filter((page) => blocksOf(page).some(isStep)))('the commands in %s', async (page) => {
  const [folder, bin, outputs] = [tempFolder(), tempFolder(), tempFolder()];
  cpSync('examples', join(folder, 'examples'), { recursive: true });
  const standIn = (name, script) => writeFileSync(join(bin, name), `#!/usr/bin/env bash\n${script}\n`, { mode: 0o755 });
  standIn('permtree', `exec ${quoted(process.execPath)} ${quoted(resolve('dist/cli/main.cjs'))} "$@"`);
  standIn('npx', 'while [[ $1 == --* ]]; do shift; done; exec "$@"');

  const stage = resolve(`test/docs/stages/${basename(page, '.md').toLowerCase()}.ts`);
  const {
    env,
    swaps = {},
    verify,
  } = (existsSync(stage) && (await (await import(stage)).default({ folder, standIn }))) || {};
  const swapped = (text) => Object.entries(swaps).reduce((done, [shown, real]) => done.replaceAll(shown, real), text);

  const expected = [];
  const script = blocksOf(page)
    .filter(isStep)
    .flatMap(({ info, file, text: shown }, at) => {
      const text = swapped(shown);
      if (file) return `printf %s ${quoted(text)} > ${quoted(file)}`;
      if (info === 'sh') return text;
      // A guide is one story. Elsewhere, each `console` block starts with an empty store.
      mkdirSync(join(outputs, `${at}`));
      const store = page.includes('/guides/')
        ? ''
        : `export PERMTREE_STORE=${quoted(join(outputs, `${at}/store.db`))};`;
      return commandsIn(text).map(([command, output]) => {
        const file = join(outputs, `${expected.length}.txt`);
        expected.push({ command, output, file });
        return `( set +e; ${store} ${command}\n) > ${quoted(file)} 2>&1 || true`;
      });
    });

  const log = join(outputs, 'log');
  const shell = spawn('bash', ['-e', '-o', 'pipefail', '-c', `exec > ${quoted(log)} 2>&1\n${script.join('\n')}`], {
    cwd: folder,
    env: { ...process.env, PERMTREE_STORE: undefined, PATH: bin + delimiter + process.env.PATH, ...env },
    stdio: 'ignore',
    detached: true,
  });
  onTestFinished(() => endGroup(shell.pid));
  const [status] = await once(shell, 'exit');

  expect(status, readFileSync(log, 'utf8')).toBe(0);
  for (const { command, output, file } of expected) expect(readFileSync(file, 'utf8'), command).toBe(output);
  await verify?.(readFileSync(log, 'utf8'));
});

/** Ends the servers that a page has left running. */
function endGroup(pid) {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
