// XML as systems export it: elements, their attributes and their text. No message quotes a file's text at large, since that may hold passwords.

import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { decodeAs, decodeFile, decodeUtf8OrLegacy, lineAt, type Warn } from '../base/decode.js';
import { PermtreeError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { printable, quote } from '../base/quote.js';
import { isRecord } from '../base/shape.js';

const TEXT = '#text';
const ATTRIBUTE = '@';
const WRAPPER = 'permtree-export';
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
/** An unclosed section runs to the end, so that a damaged file is still read in one pass. */
const MARKUP =
  /<!\[CDATA\[(.*?)(\]\]>|$)|<!--.*?(-->|$)|<\?.*?(\?>|$)|<!|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)/gs;

const parser = new XMLParser({
  isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  ignoreAttributes: false,
  attributeNamePrefix: ATTRIBUTE,
  parseTagValue: false,
  processEntities: false,
  maxNestedTags: LIMITS.fileDepth,
});

/** An element, whose children are read by name. */
export class Element {
  readonly name: string;
  readonly #node: unknown;

  constructor(name: string, node: unknown) {
    this.name = name;
    this.#node = node;
  }

  /** The children of that name, or all of them. */
  children(name?: string): Element[] {
    const node = this.#node;
    if (!isRecord(node)) return [];
    return (name === undefined ? Object.keys(node) : [name]).flatMap((each) => {
      const found = node[each];
      return each !== TEXT && Array.isArray(found) ? found.map((child) => new Element(each, child)) : [];
    });
  }

  optional(name: string): Element | undefined {
    const [child, other] = this.children(name);
    if (other) throw invalidFile(`it has more than one ${name}`);
    return child;
  }

  required(name: string): Element {
    const child = this.optional(name);
    if (!child) throw invalidFile(`it has no ${name}`);
    return child;
  }

  get hasText(): boolean {
    const node = this.#node;
    return String((isRecord(node) ? node[TEXT] : node) ?? '').trim() !== '';
  }

  text(): string {
    if (this.children().length > 0) throw invalidFile(`${this.name} must hold text, not elements`);
    return unescaped(String((isRecord(this.#node) ? this.#node[TEXT] : this.#node) ?? ''));
  }

  attribute(name: string): string | undefined {
    const value = isRecord(this.#node) ? this.#node[ATTRIBUTE + name] : undefined;
    return typeof value === 'string' ? unescaped(value.replace(/\s/g, ' ')) : undefined;
  }
}

function unescaped(text: string): string {
  return text.replace(/&(#?\w+);/g, (_, name: string) => ENTITIES[name] ?? character(name)).trim();
}

/** The root of each document in `text`, which may hold several, one after another. `advice` says how to get some. */
export function parseDocuments(text: string, advice: string): Element[] {
  const xml = `<${WRAPPER}>${withoutSections(text.replace(/\r\n?/g, '\n'))}</${WRAPPER}>`;
  const verdict = XMLValidator.validate(xml);
  if (verdict !== true) {
    const { line, msg } = verdict.err;
    throw invalidFile(
      `invalid XML in line ${line}: ${msg.includes(WRAPPER) ? 'it is cut short, or has a stray closing tag' : (CAUSES[verdict.err.code] ?? 'it is malformed')}`,
    );
  }
  const file = new Element('', parse(xml)).required(WRAPPER);
  const roots = file.children();
  if (roots.length === 0) throw invalidFile(`it holds no XML; ${advice}`);
  if (file.hasText) throw invalidFile('it has text outside its XML documents');
  return roots;
}

const CAUSES: Readonly<Record<string, string>> = {
  InvalidTag: 'a tag is malformed, or does not match the one that is open',
  InvalidAttr: 'a tag or its attribute is malformed',
};

export function invalidFile(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}

/** Escapes CDATA, and drops comments and declarations. Lines keep their numbers. */
function withoutSections(text: string): string {
  return text.replace(
    MARKUP,
    (found, data?: string, dataEnd?: string, commentEnd?: string, otherEnd?: string, at = 0) => {
      if (data !== undefined && dataEnd) return data.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
      if (commentEnd || otherEnd) return found.replace(/[^\n]+/g, '');
      const place = `invalid XML in line ${lineAt(text, at)}`;
      if (found === '<!') throw invalidFile(`${place}: a DOCTYPE or entity declaration is not accepted`);
      throw invalidFile(`${place}: ${found === '&' ? "an entity or a bare '&' is not accepted" : 'it is cut short'}`);
    },
  );
}

function parse(xml: string): unknown {
  try {
    return parser.parse(xml);
  } catch (error) {
    const { message } = error as Error;
    if (message.includes('nested tags')) {
      throw new PermtreeError('limit-exceeded', `it is nested more than ${LIMITS.fileDepth} levels deep`);
    }
    const [, reserved] = /"(\w+)" is a reserved/.exec(message) ?? [];
    const problem = reserved ? `a tag cannot be named ${quote(reserved)}` : printable(message.split(':')[0] ?? '');
    throw invalidFile(`invalid XML: ${problem}`);
  }
}

function character(reference: string): string {
  const code = Number(reference.replace('#', '0'));
  if (!(code <= 0x10ffff)) throw invalidFile(`invalid character reference ${quote(reference)}`);
  return String.fromCodePoint(code);
}

/** It is not found behind a byte-order mark or in UTF-16, where the bytes themselves say how they are encoded. */
const DECLARATION = /^[ \t\r\n]*<\?xml\s[^>]*?\bencoding\s*=\s*["']([\w.:-]+)["']/;

/** Like `decodeFile`, but a code page that the XML declares is honoured. */
export function decodeXml(input: string | Uint8Array, warn: Warn): string {
  if (!(input instanceof Uint8Array)) return decodeFile(input, warn);
  const [, encoding] = DECLARATION.exec(String.fromCharCode(...input.subarray(0, 256))) ?? [];
  if (encoding === undefined || /^(?:utf|(?:us-)?ascii)/i.test(encoding)) return decodeFile(input, warn);
  const text = decodeFile(decodeAs(encoding, input));
  const asUtf8 = decodeUtf8OrLegacy(input);
  // An editor that converts a file leaves its declaration as it was.
  if (asUtf8.guessedAt === undefined && asUtf8.text.length < input.length) {
    warn(`it is read as ${quote(encoding)}, which it declares, but looks like UTF-8; correct the declaration`, 1);
  }
  return text;
}
