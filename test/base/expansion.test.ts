import { afterEach, describe, expect, test } from 'vitest';
import { parseJson } from '../../src/base/json.js';
import { parseYaml } from '../../src/base/yaml.js';
import { FORMATS } from './formats.js';

const DEEP = 100_000;
const YAML = ['a YAML document', 'policies', 'assertions', 'an OpenIDCS world'];
const JSON_ONLY = ['an API spec', 'apidoc.js', 'oVirt replies', 'a VergeOS export'];

/** Only our own errors have these messages. */
const refuses = (format, text, message) =>
  expect(async () => FORMATS[format].read(Buffer.from(text))).rejects.toThrow(message);

/** Each level names the one before it nine times. */
const bomb = (seed, level) =>
  [
    `k0: &k0 ${seed}`,
    ...Array.from({ length: 30 }, (_, n) => `k${n + 1}: &k${n + 1} ${level(Array(9).fill(`*k${n}`))}`),
  ].join('\n');

afterEach(() => expect({}.polluted).toBeUndefined());

describe.each([...YAML, ...JSON_ONLY])('JSON as %s', (format) => {
  const file = (json) => (format === 'apidoc.js' ? `const apiSchema = [${json}];` : json);

  test.each([
    ['deep lists', `{"a":${'['.repeat(DEEP)}${']'.repeat(DEEP)}}`, 'line 1 is nested more than 100 levels deep'],
    ['deep objects', `${'{"a":'.repeat(DEEP)}1${'}'.repeat(DEEP)}`, 'line 1 is nested more than 100 levels deep'],
    ['deep and cut short', `{"a":${'['.repeat(DEEP)}`, /nested more than 100|cut short/],
    ['a repeated key', '{"a": {"b": 1,\n"c": {"b": 2},\n"b": 3}}', "the key 'b' is repeated in line 3"],
    ['a repeated key, spelled otherwise', '{"a": 1,\r\n"\\u0061": 2}', "the key 'a' is repeated in line 2"],
  ])('%s', (_, json, message) => refuses(format, file(json), message));
});

describe.each(YAML)('YAML as %s', (format) => {
  const chain = Array.from({ length: 200 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}]`).join('\n');

  test.each([
    ['deep flow lists', `a: ${'['.repeat(DEEP)}${']'.repeat(DEEP)}`, 'line 1 is nested more than 100 levels deep'],
    ['deep block lists', `${'- '.repeat(DEEP)}a\n- b`, 'line 1 is nested more than 100 levels deep'],
    ['deep keys', `${'? '.repeat(DEEP)}a`, 'line 1 is nested more than 100 levels deep'],
    ['depth through aliases', `k0: &k0 x\n${chain}`, 'line 102 is nested more than 100 levels deep'],
    ['an alias bomb', bomb('x', (aliases) => `[${aliases}]`), 'aliases expand the file too far'],
    ['a bomb of empty lists', bomb('[]', (aliases) => `[${aliases}]`), 'aliases expand the file too far'],
    ['one long text, many times', `a: &a ${'x'.repeat(10_000)}\nb: [${Array(1000).fill('*a')}]`, 'expand the file'],
    ['an alias within its anchor', 'a: &a x\nb: &a [*a]', "line 2: the alias '*a' follows no finished anchor"],
    ['a merge bomb', bomb('{a: 1}', (aliases) => `{<<: [${aliases}]}`), "line 2: a merge key ('<<') is not accepted"],
    ['a merge in YAML 1.1', '%YAML 1.1\n---\na: &a {b: 1}\nc: {<<: *a}', "line 4: a merge key ('<<') is not accepted"],
    ['a list as a key', 'a: &a [b]\n*a : c', 'line 2: a key must be text'],
    ['an ordered map', 'a: !!omap [b: 1]', 'is not accepted'],
    ['a repeated key', 'a: 1\nb: 2\na: 3', "the key 'a' is repeated in line 3"],
    ['a repeated key, spelled otherwise', '1: a\n"1": b', "the key '1' is repeated in line 2"],
    ['a key repeated by an alias', '&k a: 1\n*k : 2', "the key 'a' is repeated in line 2"],
  ])('%s', (_, yaml, message) => refuses(format, yaml, message));
});

test('an anchor may be used many times', () => {
  const [{ b }] = parseYaml(`a: &a [VM.Audit]\nb: [${Array(1000).fill('*a')}]`);
  expect(b).toEqual(Array(1000).fill(['VM.Audit']));
});

test('100 levels are read, and 101 are not', () => {
  const lists = (levels) => `${'['.repeat(levels)}1${']'.repeat(levels)}`;
  for (const parse of [parseJson, (text) => parseYaml(`# YAML\n${text}`)[0]]) {
    expect(parse(lists(100))).toEqual(JSON.parse(lists(100)));
    expect(() => parse(lists(101))).toThrow('nested more than 100');
  }
});

test('what only looks like a repeated key is read', () => {
  const data = { a: '"a": {[\\', b: [{ a: 1 }, { a: 'a' }], 'a\\': ':' };
  expect(parseJson(JSON.stringify(data))).toEqual(data);
});

test('a repeated URL is shown without its password', () => {
  const key = '"https://admin:secret@engine/vms"';
  expect(() => parseJson(`{${key}: 1, ${key}: 2}`)).toThrow("'https:...@engine/vms' is repeated");
});

describe('XML', () => {
  const { text, read } = FORMATS['OpenNebula XML'];
  const inUser = (xml) => text.replace('<USER>', `<USER>${xml}`);
  const laughs = Array.from({ length: 30 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(9)}">`).join('');

  test.each([
    ['deep elements', inUser(`${'<A>'.repeat(DEEP)}${'</A>'.repeat(DEEP)}`), 'nested more than 100 levels deep'],
    ['deep and cut short', '<A>'.repeat(DEEP), 'line 1 is nested more than 100 levels deep'],
    ['an entity bomb', `<!DOCTYPE a [<!ENTITY e0 "x">${laughs}]>${inUser('<A>&e30;</A>')}`, 'line 1: a DOCTYPE'],
    ['an external entity', `<!DOCTYPE a [<!ENTITY e SYSTEM "absent.txt">]>${inUser('<A>&e;</A>')}`, 'a DOCTYPE'],
    ['an external DTD', `\n<!DOCTYPE a SYSTEM "absent.dtd">${text}`, 'line 2: a DOCTYPE'],
    ['many open sections', '<![CDATA['.repeat(DEEP), 'it is cut short'],
    ['a __proto__ tag', inUser('<__proto__><polluted>1</polluted></__proto__>'), "a tag cannot be named '__proto__'"],
  ])('%s', (_, xml, message) => refuses('OpenNebula XML', xml, message));

  test('a __proto__ attribute is ignored, as all are', () => {
    expect(read(text.replace('<USER>', '<USER __proto__="polluted">'))).toEqual(read(text));
  });
});

describe('a __proto__ key', () => {
  const field = '"__proto__": { "polluted": true }';

  test.each([`{${field}}`, field])('is a field like any other in %s', (text) => {
    const [data] = parseYaml(text);
    expect([Object.keys(data), data.polluted]).toEqual([['__proto__'], undefined]);
  });

  test.each([
    ['a YAML document', `model: proxmox\n${field}`],
    ['a JSON document', `{"model": "proxmox", "users": [{"id": "ann@pve", ${field}}]}`],
    ['assertions', `- {subject: joe@pve, path: /, can: VM.Audit, ${field}}`],
    ['an OpenIDCS world', `users: []\n${field}`],
    ['an API spec', `{"version": 1, "endpoints": [], ${field}}`],
    ['oVirt replies', `{${field}}`],
  ])('is refused by name in %s', (format, text) => refuses(format, text, "'__proto__'"));

  test.each(['apidoc.js', 'oVirt replies', 'a VergeOS export'])(
    'is ignored among the extra fields of %s',
    async (format) => {
      const { text, read } = FORMATS[format];
      const edited = text.replace(/"(?:path|name)":/g, `${field}, $&`);
      expect(edited).not.toBe(text);
      expect(await read(edited)).toEqual(await read(text));
    },
  );
});
