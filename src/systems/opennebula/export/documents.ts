// A file of the export holds XML, JSON and rule tables, in any order, as a loop of commands leaves them.

import { lineAt } from '../../../base/decode.js';
import { invalidFile } from '../../../base/errors.js';
import { type Element, parseDocuments } from '../../../system-api/xml.js';
import { jsonDocuments } from './json.js';
import { TABLE_HEADER } from './table.js';

/** What a file holds. Each table comes with the line that it starts in. */
export interface Documents {
  readonly roots: Element[];
  readonly tables: { readonly text: string; readonly line: number }[];
}

const ADVICE = 'export with -x or -j, as in `oneuser list -x`';
/** On a terminal, the header of a table is bold and underlined. */
const STYLE = new RegExp(`${String.fromCharCode(27)}\\[[\\d;]*m`, 'g');
const GAP = /[\s\ufeff]*/y;
const ROW = /\s*"?\d[^\n]*/y;
/** A section that is not closed runs to the end, so that a damaged file is still read in one pass. */
const MARKUP = /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|<(\/?)[^<>]*?(\/?)>/gs;

/** Parses the XML and JSON documents in a file, and cuts out its tables. */
export function splitDocuments(file: string): Documents {
  const text = file.replace(/\r\n?/g, '\n').replace(STYLE, '');
  const found: Documents = { roots: [], tables: [] };
  // The XML is parsed as one, with blank lines for the rest, so that its errors have the file's line numbers.
  let [xml, at, hasOthers] = ['', 0, false];
  for (let start = matchEnd(GAP, text, 0); start < text.length; start = matchEnd(GAP, text, at)) {
    const isJson = text[start] === '{' || text[start] === '[';
    const isTable = !isJson && matchEnd(TABLE_HEADER, text, start) > start;
    const end = isJson ? jsonEnd(text, start) : isTable ? tableEnd(text, start) : xmlEnd(text, start);
    if (isJson) for (const root of jsonDocuments(text, start, end)) found.roots.push(root);
    // The header's indentation tells the width of the first column.
    const from = Math.max(at, isTable ? text.lastIndexOf('\n', start) + 1 : 0);
    if (isTable) found.tables.push({ text: text.slice(from, end), line: lineAt(text, start) });
    xml += isJson || isTable ? text.slice(at, end).replace(/[^\n]+/g, '') : text.slice(at, end);
    hasOthers ||= isJson || isTable;
    at = end;
  }
  if (!hasOthers || xml.includes('<'))
    return { ...found, roots: [...parseDocuments(xml + text.slice(at), ADVICE), ...found.roots] };
  const stray = xml.search(/\S/);
  if (stray < 0) return found;
  throw invalidFile(`line ${lineAt(xml, stray)} has text outside its JSON and its tables`);
}

/** Where a match of the sticky `pattern` at `start` ends; without one, `start`. */
function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function jsonEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') for (at++; at < text.length && text[at] !== '"'; at++) at += text[at] === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth === 0) return at + 1;
  }
  return text.length;
}

function tableEnd(text: string, start: number): number {
  let end = matchEnd(TABLE_HEADER, text, start);
  for (let next = matchEnd(ROW, text, end); next > end; next = matchEnd(ROW, text, end)) end = next;
  return end;
}

/** The end of the element, comment or declaration at `start`. Other text ends with its line, and is refused later. */
function xmlEnd(text: string, start: number): number {
  if (text[start] !== '<') return matchEnd(/[^\n<]+/y, text, start);
  let depth = 0;
  MARKUP.lastIndex = start;
  for (let tag = MARKUP.exec(text); tag; tag = MARKUP.exec(text)) {
    const [, closes, isEmpty] = tag;
    if (closes !== undefined && !isEmpty) depth += closes ? -1 : 1;
    if (depth <= 0) return MARKUP.lastIndex;
  }
  return text.length;
}
