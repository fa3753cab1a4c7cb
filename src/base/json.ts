import { PermtreeError } from './errors.js';

/** `JSON.parse`, with an error that gives the line where it can, and never quotes the text, which may hold secrets. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const [, cause, position] = /^([^"]*?)(?: in JSON)? at position (\d+)/.exec(message) ?? [];
    const line = text.slice(0, Number(position)).split('\n').length;
    const unplaced = message.includes('end of JSON')
      ? 'it is empty or cut short'
      : 'it has a stray comma, comment or word';
    throw new PermtreeError(
      'invalid-file',
      cause ? `invalid JSON in line ${line}: ${cause}` : `invalid JSON: ${unplaced}`,
    );
  }
}
