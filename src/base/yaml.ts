import { parseAllDocuments } from 'yaml';
import { decodeFile } from './decode.js';
import { PermtreeError } from './errors.js';
import { printable } from './quote.js';

/** The data of each document in a YAML or JSON file. A repeated key, an unknown tag or a flood of aliases is an error. */
export function parseYaml(input: string | Uint8Array): unknown[] {
  const text = decodeFile(input).replace(/\r\n?/g, '\n');
  const json = asStrictJson(text);
  if (json !== undefined) return [json];
  return parseAllDocuments(text, { prettyErrors: false, logLevel: 'silent' })
    .map((document) => {
      const [problem] = [...document.errors, ...document.warnings];
      if (problem) throw invalid(` in line ${text.slice(0, problem.pos[0]).split('\n').length}`, problem);
      try {
        return document.toJS();
      } catch (error) {
        throw invalid('', error as Error);
      }
    })
    .filter((data) => data !== null);
}

/** A large export takes the YAML parser minutes. `JSON.parse` hides a repeated key, so the keys are counted. */
function asStrictJson(text: string): unknown {
  if (!/^\s*[{[]/.test(text)) return undefined;
  try {
    const data: unknown = JSON.parse(text);
    return keysInText(text) === keysIn(data) ? data : undefined;
  } catch {
    return undefined;
  }
}

/** In valid JSON, each colon outside a string follows a key. */
function keysInText(json: string): number {
  let [count, inString] = [0, false];
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '\\') at++;
    else if (character === '"') inString = !inString;
    else if (character === ':' && !inString) count++;
  }
  return count;
}

function keysIn(data: unknown): number {
  if (typeof data !== 'object' || data === null) return 0;
  const values: unknown[] = Object.values(data);
  return values.reduce((count: number, value) => count + keysIn(value), Array.isArray(data) ? 0 : values.length);
}

function invalid(place: string, { message }: Error): PermtreeError {
  return new PermtreeError('invalid-file', `invalid YAML or JSON${place}: ${printable(message)}`);
}
