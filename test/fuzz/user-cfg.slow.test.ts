import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lint } from '../../src/analysis.js';
import { Engine, formatUserCfg, parseUserCfg, proxmox } from '../../src/index.js';
import * as reference from '../reference/decide.js';
import { damaged, fuzz, orRefused } from './fuzz.js';

const SAMPLES = [
  readFileSync('examples/user.cfg', 'utf8'),
  'user:joe@pve:0:0:\nuser:ann@pve:1:1:\nacl:1:/:joe@pve,ann@pve:Administrator:\n',
  'user:joe@pve:1:0:\nrole:R:VM.Audit:\npool:a/b::100:\nacl:0:/pool/a/b:joe@pve:R:\nacl:1:/vms/101:joe@pve:R,NoAccess:',
  'group:ops:joe@pve:caf%C3%A9:',
];
const WORDS = [
  '\nuser:',
  '\ngroup:',
  '\nrole:',
  '\npool:',
  '\nacl:1:',
  '\ntoken:',
  'joe@pve',
  ',NoAccess',
  ':__proto__:',
];
const PATHS = ['/', '/vms/100', '/vms/101', '/vms/200', '/pool/dev'];

/** Whether some line spells the entry, read in the simplest way. */
function spells(text, { path, subject, role, propagate }) {
  const items = (field = '') => field.split(/[,; \t\r\v\f]/);
  return text.split(text.includes('\n') ? '\n' : '\r').some((line) => {
    const [kind, flag, where = '', subjects, roles] = line.split(':', 5).map((field) => field.trim());
    return (
      kind === 'acl' &&
      `/${where.split('/').filter(Boolean).join('/')}` === path &&
      items(subjects).includes(subject) &&
      items(roles).includes(role) &&
      !(propagate && flag === '0')
    );
  });
}

function checkFile(input) {
  const parsed = orRefused(() => parseUserCfg(input));
  if (!parsed) return undefined;
  const engine = new Engine(proxmox, parsed.config);
  const config = engine.toConfig();
  if (/\\ud[89a-f]/.test(JSON.stringify(config))) expect(() => formatUserCfg(config)).toThrow('half a surrogate pair');
  else expect(new Engine(proxmox, parseUserCfg(formatUserCfg(config)).config).toConfig()).toEqual(config);
  // The reference model takes every name with a `!` for a token's, though an old file may give a user one.
  for (const { id } of [...config.users, ...config.tokens]) {
    if (config.users.some((user) => user.id.includes('!') && id.startsWith(user.id))) continue;
    expect(PATHS.map((path) => engine.can(id, path, 'VM.Audit'))).toEqual(
      PATHS.map((path) => reference.can(config, proxmox, id, path, 'VM.Audit')),
    );
  }
  expect(lint(engine)).toBeInstanceOf(Array);
  return { config, warnings: parsed.warnings };
}

test('a damaged user.cfg loads, can be written again, and grants only what its lines spell', () =>
  fuzz(damaged(SAMPLES, WORDS, 6), 1500, (text) => {
    const { config, warnings } = checkFile(text) ?? {};
    expect(config?.entries.filter((entry) => !spells(text, entry)) ?? []).toEqual([]);
    return warnings?.length === 0;
  }));

test('so do damaged bytes', () => {
  const overwritten = fc.array(fc.tuple(fc.nat(2000), fc.nat(255)), { maxLength: 4 });
  const files = fc.tuple(fc.constantFrom(...SAMPLES), fc.constantFrom('utf8', 'utf16le'), overwritten, fc.nat(3));
  return fuzz(files, 500, ([text, encoding, edits, cut]) => {
    const bytes = Buffer.from(text, encoding);
    for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
    return checkFile(bytes.subarray(0, bytes.length - cut)) !== undefined;
  });
});
