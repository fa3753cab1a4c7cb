// XML as systems export it: elements, their attributes and their text. No message quotes the text, which may hold passwords.

import { SaxesParser } from 'saxes';
import { decodeFile } from '../base/decode.js';
import { invalidFile, type PermtreeError } from '../base/errors.js';
import { tooDeep } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import { quote } from '../base/quote.js';
import { isRecord } from '../base/shape.js';

/** An element's content: a list of children under each of their names, its text under TEXT, and its attributes. */
type Content = Record<string, unknown>;

const TEXT = '#text';
const ATTRIBUTE = '@';
const RESERVED_NAMES = ['__proto__', 'constructor', 'prototype'];
const CDATA_OR_DECLARATION = /(<!\[CDATA\[.*?(?:\]\]>|$))|<\?xml\s[^<>]*>/gs;
const NO_ENTITY = "an entity or a bare '&' is not accepted";
/** Plainer words for some of the parser's messages. */
const CAUSES: Readonly<Record<string, string>> = {
  'inappropriately located doctype declaration': 'a DOCTYPE or entity declaration is not accepted',
  'undefined entity': NO_ENTITY,
  'disallowed character in entity name': NO_ENTITY,
  'unclosed tag': "it is cut short, or has a bare '&'",
  'unexpected end': 'it is cut short',
};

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
    return this.#ownText() !== '';
  }

  text(): string {
    if (this.children().length > 0) throw invalidFile(`${this.name} must hold text, not elements`);
    return this.#ownText();
  }

  attribute(name: string): string | undefined {
    const value = isRecord(this.#node) ? this.#node[ATTRIBUTE + name] : undefined;
    return typeof value === 'string' ? value.trim() : undefined;
  }

  #ownText(): string {
    return String((isRecord(this.#node) ? this.#node[TEXT] : this.#node) ?? '').trim();
  }
}

/** The root of each document in `text`, which may hold several, one after another. `advice` says how to get some. */
export function parseDocuments(text: string, advice: string): Element[] {
  const file = new Element('', parse(text));
  const roots = file.children();
  if (roots.length === 0) throw invalidFile(`it holds no XML; ${advice}`);
  if (file.hasText) throw invalidFile('it has text outside its XML documents');
  return roots;
}

function parse(text: string): Content {
  const parser = new SaxesParser({ fragment: true, position: false });
  const invalid = (cause: string): PermtreeError => invalidFile(`invalid XML in line ${parser.line}: ${cause}`);
  const parents: Content[] = [];
  let current: Content = {};
  const addText = (more: string): void => {
    current[TEXT] = `${current[TEXT] ?? ''}${more}`;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    if (RESERVED_NAMES.includes(name)) throw invalid(`a tag cannot be named ${quote(name)}`);
    if (parents.push(current) > LIMITS.fileDepth) throw tooDeep(parser.line);
    const child: Content = {};
    for (const key in attributes) child[ATTRIBUTE + key] = attributes[key];
    const siblings = current[name];
    if (Array.isArray(siblings)) siblings.push(child);
    else current[name] = [child];
    current = child;
  });
  parser.on('closetag', () => {
    current = parents.pop() ?? current;
  });
  parser.on('error', ({ message }) => {
    // What follows a colon comes from the file.
    const [cause = ''] = message.split(/:|\.$/);
    throw invalid(CAUSES[cause] ?? cause);
  });
  // A file that joins several replies has the declaration of each, which XML forbids. Line numbers are kept.
  parser.write(text.replace(CDATA_OR_DECLARATION, (found, cdata) => cdata ?? found.replace(/\S/g, ''))).close();
  return current;
}

/** This does not match behind a byte-order mark, which overrules the declaration. */
const DECLARATION = /^[ \t\r\n]*<\?xml\s[^>]*?\bencoding\s*=\s*["']([\w.:-]+)["']/;

/** Like `decodeFile`, but in the code page that the XML declares, if it declares one. */
export function decodeXml(input: string | Uint8Array): string {
  if (!(input instanceof Uint8Array)) return decodeFile(input);
  const [, encoding] = DECLARATION.exec(String.fromCharCode(...input.subarray(0, 256))) ?? [];
  if (encoding === undefined || /^(?:utf|(?:us-)?ascii)/i.test(encoding)) return decodeFile(input);
  const declares = `the file declares the encoding ${quote(encoding)}`;
  // An editor that converts a file to UTF-8 leaves its declaration as it was, and its names would be garbled.
  const asUtf8 = new TextDecoder().decode(input);
  if (asUtf8.length < input.length && !asUtf8.includes('\ufffd')) {
    throw invalidFile(`${declares}, but looks like UTF-8; correct the declaration, or save it as UTF-8 with a mark`);
  }
  try {
    return decodeFile(input, encoding);
  } catch (error) {
    throw error instanceof RangeError ? invalidFile(`${declares}, which is unknown; save it as UTF-8`) : error;
  }
}
