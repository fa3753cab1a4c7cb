import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readListings } from '../../src/systems/proxmox/host/listings/read.js';
import { readHost } from '../../src/systems/proxmox/index.js';
import { permtree } from '../support/cli.js';
import { FILES, REPLIES, USER_CFG } from '../support/hosts.js';
import { damaged, fuzz, orRefused } from './fuzz.js';

const WORDS = [
  '\n[PENDING]\n',
  '\n[__proto__]\n',
  '\nvnet: ',
  '\n\tzone ',
  '\nusb0: ',
  '\ntags: ',
  'user-allow=',
  '\n#',
];
const COMMANDS = [
  'user list --full',
  'group list',
  'role list',
  'acl list',
  'pool list',
  'pool list --poolid dev',
  'pool list --poolid dev/web',
];

test.each(Object.keys(FILES).filter((name) => name !== 'user.cfg'))(
  'a damaged %s gives plain facts, or a warning',
  (name) =>
    fuzz(damaged([FILES[name]], WORDS), 500, (contents) => {
      const { host, warnings } = readHost([
        { name: 'user.cfg', contents: '' },
        { name, contents },
      ]);
      expect(JSON.stringify(JSON.parse(JSON.stringify(host)))).toBe(JSON.stringify(host));
      expect(warnings.join()).not.toMatch(/hunter2|[\p{Cc}\p{Cs}]/u);
      const isKnown = name.endsWith('.conf') ? Object.keys(host.guests).length === 1 : Boolean(host.zones && host.tags);
      expect(warnings).toHaveLength(isKnown ? 0 : 1);
      for (const { options } of Object.values(host.guests)) {
        for (const option of Object.keys(options)) expect(contents).toContain(`${option}:`);
      }
      return isKnown;
    }),
);

test.each(['--output-format json', '--output-format json-pretty', '--output-format text', '--noborder'])(
  'damaged listings with %s are refused, or give only entries that they spell',
  async (format) => {
    const texts = ['/cluster/sdn/vnets', '/cluster/options', '/nodes/n2/lxc/101/config'].map((path) =>
      JSON.stringify(REPLIES[path]),
    );
    for (const command of COMMANDS)
      texts.push((await permtree(`--config - ${command} ${format}`.split(' '), USER_CFG)).stdout);
    const words = ['│', '|', '\n└─┘\n', '\n┌─┐\n', '\n+-+\n', 'null', '[]', '{}', '"members":', '\n$ pveum ', '...'];
    const inputs = fc.oneof(...texts.map((text, at) => damaged([text], words).map((each) => texts.with(at, each))));
    await fuzz(inputs, 400, (contents) => {
      const read = orRefused(() => readListings(contents.map((each) => ({ name: '101', contents: each }))));
      for (const { subject, role } of read?.engine.entries() ?? []) {
        for (const name of [subject.replace(/^@/, ''), role])
          expect(contents.join().includes(name) || contents.join().includes('\\')).toBe(true);
      }
      return read !== undefined;
    });
  },
);
