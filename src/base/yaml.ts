import { parseAllDocuments } from 'yaml';
import { decodeFile } from './decode.js';
import { PermtreeError } from './errors.js';
import { printable } from './quote.js';

/** The data of each document in a YAML or JSON file. A repeated key, an unknown tag or a flood of aliases is an error. */
export function parseYaml(input: string | Uint8Array): unknown[] {
  const text = decodeFile(input).replace(/\r\n?/g, '\n');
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

function invalid(place: string, { message }: Error): PermtreeError {
  return new PermtreeError('invalid-file', `invalid YAML or JSON${place}: ${printable(message)}`);
}
