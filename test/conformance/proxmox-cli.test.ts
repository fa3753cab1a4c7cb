import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { permtree } from '../support/cli.js';
import { sqlite } from '../support/stores.js';
import { recorded, recordedPath } from './recorded.js';

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

/** The order of roles is arbitrary, and so is that of the entries within one path and type. */
function comparable([noun, verb], stdout) {
  const text = stdout.replace(UUID, (uuid) => uuid.replace(/\w/g, '0'));
  if (verb !== 'list' || !['acl', 'role'].includes(noun)) return text;
  const rows = text.startsWith('[') ? text.slice(2, -3).split('},{') : text.split('\n');
  const places = rows.map((row) => row.match(/\/[\w/.-]*|\b(?:user|group|token)\b/g));
  return { rows: rows.toSorted(), places };
}

test.each(recorded('proxmox/cli.json').transcripts)('pveum: $name', async ({ steps, final }) => {
  const env = { PERMTREE_STORE: await sqlite.place() };
  for (const { argv, ok, stdout } of steps) {
    const result = await permtree(argv, '', env);
    expect([result.status, comparable(argv, result.stdout)], `${argv.join(' ')}\n${result.stderr}`).toEqual([
      ok ? 0 : 2,
      comparable(argv, stdout),
    ]);
  }
  expect((await permtree(['export'], '', env)).stdout).toBe(final);
});

test("each command in the vendor's manual runs as written", async () => {
  const env = { PERMTREE_STORE: await sqlite.place() };
  const manual = readFileSync(recordedPath('../sources/proxmox.txt'), 'utf8');
  const commands = manual.match(/^pveum\b.*/gm);
  expect(commands).toHaveLength(24);
  for (const line of ['pveum user add joe@pve', 'pveum group add customers', ...commands]) {
    const words = line.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^["']|["']$/g, ''));
    const { status, stderr } = await permtree(words.slice(1), 'a password\n', env);
    expect(status, `${line}\n${stderr}`).toBe(0);
  }
});
