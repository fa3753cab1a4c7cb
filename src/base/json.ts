import { lineAt } from './decode.js';
import { PermtreeError } from './errors.js';
import { LIMITS } from './limits.js';
import { quote } from './quote.js';

/** `JSON.parse`, but a repeated key is an error. An error gives the line where it can, and never a value: it may be secret. */
export function parseJson(text: string): unknown {
  const data = parseSyntax(text);
  checkStructure(text);
  return data;
}

/** Throws if valid JSON repeats a key, of which `JSON.parse` would keep the last, or is nested too deeply. */
export function checkStructure(json: string): void {
  const open: (Set<string> | undefined)[] = [];
  let [start, end] = [0, 0];
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') {
      start = at;
      for (at++; json[at] !== '"'; at++) if (json[at] === '\\') at++;
      end = at;
    } else if (character === ':') {
      const written = json.slice(start + 1, end);
      const key: string = written.includes('\\') ? JSON.parse(`"${written}"`) : written;
      const keys = open.at(-1);
      if (keys?.has(key)) throw repeatedKey(key, lineAt(json, start));
      keys?.add(key);
    } else if (character === '{' || character === '[') {
      if (open.push(character === '{' ? new Set() : undefined) > LIMITS.fileDepth) throw tooDeep(lineAt(json, at));
    } else if (character === '}' || character === ']') open.pop();
  }
}

export function repeatedKey(key: string, line: number): PermtreeError {
  // A key may be a URL with a password in it.
  const shown = quote(key.slice(0, 2000).replace(/:.*@/s, ':...@'));
  return new PermtreeError('invalid-file', `the key ${shown} is repeated in line ${line}; one would hide the other`);
}

export function tooDeep(line: number): PermtreeError {
  return new PermtreeError('limit-exceeded', `line ${line} is nested more than ${LIMITS.fileDepth} levels deep`);
}

function parseSyntax(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const [, cause, position] = /^([^"]*?)(?: in JSON)? at position (\d+)/.exec(message) ?? [];
    if (cause) throw invalid(text, Number(position), cause);
    if (message.includes('end of JSON')) throw invalid(text, undefined, 'it is empty or cut short');
    throw invalid(text, strayAt(text), 'it has a stray comma, comment or word');
  }
}

/** Where the first thing lies that JSON has no place for. `JSON.parse` quotes the text there, but gives no position. */
function strayAt(text: string): number | undefined {
  const tokens = /\\.|"|true|false|null|\d[\d.eE+-]*|(,\s*[,\]]|[^ \t\r\n{}[\]:,-])/g;
  let inString = false;
  for (const { 0: token, 1: stray, index } of text.matchAll(tokens)) {
    if (token === '"') inString = !inString;
    else if (stray && !inString) return index;
  }
  return undefined;
}

function invalid(text: string, at: number | undefined, problem: string): PermtreeError {
  const place = at === undefined ? '' : ` in line ${lineAt(text, at)}`;
  return new PermtreeError('invalid-file', `invalid JSON${place}: ${problem}`);
}
