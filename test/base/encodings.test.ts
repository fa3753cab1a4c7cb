import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { lint } from '../../src/analysis/lint/lint.js';
import { streamLines } from '../../src/apps/cli/lines.js';
import { Engine, proxmox } from '../../src/index.js';
import { permtree } from '../support/cli.js';
import { FORMATS } from './formats.js';

const utf8 = (text) => Buffer.from(text);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
/** With these bytes in place of each `ë`. */
const legacy = (text, bytes = '\xeb') => Buffer.from(text.replaceAll('ë', bytes), 'latin1');
const crlf = (text) => text.replaceAll('\n', '\r\n');

/** The warnings, or the error. */
async function complaints(read, bytes) {
  try {
    return (await read(bytes)).warnings.join('\n');
  } catch (error) {
    return error.message;
  }
}

const HARMLESS = {
  'UTF-8 with a mark': (text) => utf8(`\ufeff${text}`),
  'UTF-16LE with a mark and CRLF': (text) => utf16(`\ufeff${crlf(text)}`),
  'UTF-16BE with a mark': (text) => utf16(`\ufeff${text}`).swap16(),
  'a mark on each line, as in joined files': (text) => utf8(text.replace(/^(?=.)/gm, '\ufeff')),
  CRLF: (text) => utf8(crlf(text)),
  CR: (text) => utf8(text.replaceAll('\n', '\r')),
  'leading blank lines': (text) => utf8(`\n \r\n${text}`),
  'inner blank lines': (text) => utf8(text.replaceAll('\n', '\n\n')),
  'trailing blank lines': (text) => utf8(`${text} \r\n\n`),
  'no last line end': (text) => utf8(text.trimEnd()),
};

const REFUSED = {
  'UTF-16LE': [utf16, 'UTF-16 without a byte-order mark'],
  'UTF-16BE': [(text) => utf16(text).swap16(), 'UTF-16 without a byte-order mark'],
  'UTF-32LE with a mark': [(text) => utf32(`\ufeff${text}`), 'in UTF-32; save it as UTF-8'],
  'UTF-32BE with a mark': [(text) => utf32(`\ufeff${text}`).swap32(), 'in UTF-32; save it as UTF-8'],
  'UTF-32LE': [utf32, 'in UTF-32; save it as UTF-8'],
  'UTF-32BE': [(text) => utf32(text).swap32(), 'in UTF-32; save it as UTF-8'],
  'UTF-16 that is cut': [(text) => utf16(`\ufeff${text}`).subarray(0, -1), 'starts as UTF-16 but is cut or damaged'],
};

describe.each(Object.entries(FORMATS))('%s', (format, { text, read, warns }) => {
  const line = text.slice(0, text.indexOf('ë')).split('\n').length;
  const notUtf8 = new RegExp(`line ${line} has a byte that is not UTF-8.*save it as UTF-8`);

  test.each(Object.entries(HARMLESS))('%s', async (saving, save) => {
    if (format === 'a password' && saving === 'leading blank lines') {
      await expect(read(save(text))).rejects.toThrow('the first line of standard input is blank');
    } else expect(await read(save(text))).toEqual(await read(utf8(text)));
  });

  test.each(Object.entries(REFUSED))(`%s is ${warns ? 'named' : 'refused'}`, async (_, [save, message]) => {
    if (warns) expect(await complaints(read, save(text))).toContain(message);
    else await expect(async () => read(save(text))).rejects.toThrow(message);
  });

  test.each([
    ['LF', text],
    ['CRLF', crlf(text)],
    ['CR', text.replaceAll('\n', '\r')],
  ])(`Windows-1252 with %s is ${warns ? 'named' : 'refused'}`, async (_, saved) => {
    if (warns) expect(await complaints(read, legacy(saved))).toMatch(notUtf8);
    else await expect(async () => read(legacy(saved))).rejects.toThrow(notUtf8);
  });

  test.each([
    ['Windows-1251', '\xc8\xe2\xe0\xed'],
    ['Shift-JIS, where a second byte may be a backslash', '\x95\x5c'],
  ])('%s is named as the cause', async (_, bytes) => {
    expect(await complaints(read, legacy(text, bytes))).toMatch(notUtf8);
  });

  test('UTF-16 that is appended to UTF-8 is named as the cause', async () => {
    expect(await complaints(read, Buffer.concat([utf8(text), utf16(text)]))).toMatch(/a zero byte.*UTF-16/);
  });
});

describe('XML that declares its encoding', () => {
  const { text, read } = FORMATS['OpenNebula XML'];
  const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n${text}`;

  test.each([
    ['ISO-8859-1', '\xeb', 'ë'],
    ['windows-1252', '\x80', '€'],
    ['windows-1251', '\xc8\xe2\xe0\xed', 'Иван'],
    ['Shift_JIS', '\x95\x5c', '表'],
    ['GBK', '\xd4\xcb\xce\xac', '运维'],
    ['UTF-16', '\xc3\xab', 'ë'],
  ])('as %s is read without a warning', (encoding, bytes, meant) => {
    expect(read(legacy(declaring(encoding), bytes))).toEqual(read(text.replaceAll('ë', meant)));
  });

  test('yields to a byte-order mark', () => {
    for (const save of [utf8, utf16]) expect(read(save(`\ufeff${declaring('GBK')}`))).toEqual(read(text));
  });

  test.each([
    [legacy(declaring('UTF-8')), 'has a byte that is not UTF-8'],
    [utf8(declaring('ISO-8859-1')), 'but looks like UTF-8'],
    [legacy(declaring('Shift_JIS')), "declares the encoding 'Shift_JIS', but is not in it"],
    [legacy(declaring('cp-none')), "declares the encoding 'cp-none', which is unknown"],
  ])('wrongly is told so: %#', async (bytes, message) => expect(await complaints(read, bytes)).toContain(message));
});

test.each([
  ['policies', '```yaml\nid: a\n```\n', 'line 1: it has a Markdown fence'],
  ['policies', '// Mine\n{\n"id": "a"\n}\n', "line 1: a comment starts with '#'"],
  ['policies', 'id: a\neffect:\u00a0deny\npaths: []\n', 'line 2: it has a no-break space'],
  ['a VergeOS export', '{"a": "x \\" y",\n"b": [-1e3, true],\n"c": NaN}', 'line 3: it has a stray'],
  ['a VergeOS export', '{"a": ",]",\n"b": [1,\n]}', 'line 3: it has a stray'],
  ['a VergeOS export', '{\n“a”: 1}', 'line 2: it has a stray word or character, such as a curly quote'],
  ['a VergeOS export', '{"a": 1 // one\n}', 'line 1: it has a comment'],
  ['a VergeOS export', '{"a": [tr', 'cut short'],
  ['OpenNebula XML', '<USER><NAME>R&D</NAME></USER>', "a bare '&'"],
  ['OpenNebula XML', '<USER a="1" a="2"/>', 'duplicate attribute'],
  ['policies', '- id: a\n\teffect: deny\n', 'line 2: it is indented with a tab'],
  ['a YAML document', 'version: "1"\nmodel: proxmox\n', "'version' must be a number, without quotes"],
  ['an API spec', '\r\n', 'it is empty'],
])('what pasting or editing leaves in %s is named: %j', async (format, text, message) => {
  expect(await complaints(FORMATS[format].read, utf8(text))).toContain(message);
});

test.each([
  ['UTF-8', utf8, 'ë', []],
  ['UTF-16', (text) => utf16(`\ufeff${text}`), 'ë', []],
  ['Windows-1252', legacy, '\ufffd', [expect.stringContaining('standard input: line 3 has a byte that is not UTF-8')]],
])('a log in %s may arrive byte by byte', async (_, save, letter, expected) => {
  const [lines, warnings] = [[], []];
  const stdin = Readable.from(Array.from(save('a\r\nb\rzoë\nchloë'), (byte) => Buffer.of(byte)));
  for await (const piece of streamLines(['-'], { stdin, stderr: { write: (text) => warnings.push(text) } })) {
    lines.push(...piece.split(/\r\n?|\n/));
  }
  expect([lines, warnings]).toEqual([['a', 'b', `zo${letter}`, `chlo${letter}`], expected]);
});

test('lint tells of a code page, from a file or from bytes', async () => {
  const userCfg = legacy(FORMATS['user.cfg'].text);
  expect((await permtree(['--config', '-', 'lint'], userCfg)).stderr).toContain('line 2 has a byte that is not UTF-8');
  expect(() => lint(new Engine(proxmox), { userCfg })).toThrow('line 2 has a byte that is not UTF-8');
});
