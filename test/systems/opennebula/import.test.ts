import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { namesOf } from '../../../src/system-api/naming.js';
import { importer } from '../../../src/systems/opennebula/importer.js';
import { parseExport } from '../../../src/systems/opennebula/index.js';

const files = ['users.xml', 'acl.xml', 'resources.xml'].map((name) => ({
  name,
  contents: readFileSync(`examples/opennebula/${name}`, 'utf8'),
}));
const whole = files.map(({ contents }) => contents).join('');
const parse = (contents, zone = undefined) => parseExport([{ name: 'one.xml', contents }], zone);
const acl = (resource, zone = '100000000') =>
  `<ACL><ID>9</ID><USER>100000002</USER><RESOURCE>${resource}</RESOURCE><RIGHTS>2</RIGHTS><ZONE>${zone}</ZONE></ACL>`;

test('modes, locks, rules and reservations reach the engine', () => {
  const { engine, warnings } = importer(files);
  expect(warnings).toEqual([]);
  expect(engine.whoCan('/IMAGE/2', 'USE')).toEqual(['0', '2', '3']);
  expect(engine.whoCan('/IMAGE/2', 'MANAGE')).toEqual([]);
  expect(engine.whoCan('/VM/12', 'MANAGE')).toEqual(['0', '2', '3']);
  expect(engine.whoCan('/NET/0', 'USE')).toEqual(['0', '3', '4']);
  expect(engine.whoCan('/NET/7', 'USE')).toEqual(['0', '2']);
});

test('users and objects go by the names that people type', () => {
  const { subjectOf, pathOf } = namesOf(importer(files).engine);
  expect(['zoé', '#3', '2', 'nobody'].map(subjectOf)).toEqual(['4', '3', '2', 'nobody']);
  expect(['vnet/#7', '/image', '/IMAGE/debian'].map(pathOf)).toEqual(['/NET/7', '/IMAGE', '/IMAGE/2']);
});

test("a name that is another user's id does not take its place", () => {
  const { engine, warnings } = importer([{ name: 'one.xml', contents: whole.replace('>bob<', '>0<') }]);
  const { subjectOf } = namesOf(engine);
  expect([subjectOf('0'), warnings]).toEqual(['0', [expect.stringContaining('USER 3: its name also means user 0')]]);
});

test('a user keeps their umask, and not their password', () => {
  const result = parse(whole);
  expect(result.world.users[1]).toEqual({ id: 2, groups: [100], enabled: true, name: 'ann', umask: '137' });
  expect(JSON.stringify(result)).not.toContain('not-a-real-password');
});

test('a disabled user is refused', () => {
  const { engine } = importer([{ name: 'one.xml', contents: whole.replace('<ENABLED>1', '<ENABLED>0') }]);
  expect(engine.whoCan('/NET/7', 'USE')).toEqual(['2']);
});

test.each([
  ['in one file', whole],
  [
    'each with a mark and a declaration',
    files.map(({ contents }) => `\ufeff<?xml version="1.0"?>\n${contents}`).join(''),
  ],
  ['in UTF-16', Buffer.from(`\ufeff${whole.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['with a character reference', whole.replace('é', '&#xe9;')],
  ['with markup in CDATA', whole.replace('not-a-real-password', '<!DOCTYPE x> &y; <?z')],
])('the pools read the same %s', (_, contents) => {
  expect(parse(contents)).toEqual(parseExport(files));
});

test.each([
  [whole.replace(/<PERMISSIONS>.*?<\/PERMISSIONS>/s, ''), 'VM 12: it has no PERMISSIONS; export with'],
  [whole.replace('<PARENT_NETWORK_ID/>', ''), 'VNET 0: it has no PARENT_NETWORK_ID'],
  [whole.replace('<OWNER_U>1', '<OWNER_U>yes'), 'VM 12: OWNER_U must be 0 or 1'],
  [whole.replace('<LOCKED>2', '<LOCKED>9'), 'IMAGE 2: LOCKED must be from 0 to 4'],
  [whole.replace('<GID>0</GID>', '<GID/>'), 'USER 0: GID must be a whole number'],
  [whole.replace('<GID>0</GID>', '<GID>1</GID><GID>0</GID>'), 'USER 0: it has more than one GID'],
  [whole.replace('<RIGHTS>3', '<RIGHTS>7'), 'ACL 2: its numbers say'],
  [whole + acl('80000400000000'), 'has bits that no rule uses'],
  [whole + whole, 'USER 0: it is already in one.xml'],
  [`${whole}<USERS_POOL/>`, "did you mean 'USER_POOL'?"],
  [`${whole}<VM_POOL><IMAGE/></VM_POOL>`, "VM_POOL cannot hold 'IMAGE'"],
  [`<!DOCTYPE a [<!ENTITY b "c">]>${whole}`, 'line 1: a DOCTYPE'],
  [whole.replace('ann', '&b;'), 'an entity'],
  [whole.slice(0, -20), 'invalid XML'],
  [`Connecting...\n${whole}`, 'text outside'],
  ['  ID NAME\n   0 oneadmin\n', 'export with -x'],
  [files[1].contents, 'the export has no users'],
])('bad export %# is an error', (contents, message) => {
  expect(() => parse(contents)).toThrow(message);
});

test.each([
  [acl('80400000000'), 'ACL 9: it opens the ACL calls'],
  [acl('2200000000'), 'HOST cannot be selected by group'],
  ['<GROUP><ID>100</ID><USERS><ID>4</ID></USERS></GROUP>', 'GROUP 100: its member 4 is left out'],
  [
    '<GROUP><ID>1</ID><TEMPLATE><VM_USE_OPERATIONS>stop</VM_USE_OPERATIONS></TEMPLATE></GROUP>',
    'GROUP 1: its VM_USE_OPERATIONS',
  ],
])('what is left out of %s is named', (extra, message) => {
  const { world, warnings } = parse(whole + extra);
  expect(warnings).toEqual([expect.stringContaining(message)]);
  expect(world.rules).toHaveLength(3);
});

test("a federation's zone is not guessed", () => {
  const federated = whole + acl('1400000000', '100000064');
  const zone = (id) => `<ZONE><ID>${id}</ID></ZONE>`;
  const both = `${federated}<ZONE_POOL>${zone(0)}${zone(100)}</ZONE_POOL>`;
  for (const contents of [federated, both]) expect(() => parse(contents)).toThrow('any of the zones 0, 100');
  expect(parse(both + zone(100)).world.zone).toBe(100);
  expect(parse(both, 100).world.zone).toBe(100);
  expect(parse(`${federated}<ZONE_POOL>${zone(0)}</ZONE_POOL>`).world.zone).toBe(0);
});

test('a file in a code page that it does not declare is refused', () => {
  expect(() => parse(Buffer.from(whole, 'latin1'))).toThrow(
    /^one.xml: line \d+ has a byte that is not UTF-8.*save it as UTF-8/,
  );
});
