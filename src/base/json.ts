import { printParseErrorCode, visit } from 'jsonc-parser';
import { lineAt } from './decode.js';
import { invalidFile, PermtreeError } from './errors.js';
import { LIMITS } from './limits.js';
import { quote } from './quote.js';

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'it has a stray word or character, such as a curly quote, a no-break space or a Markdown fence',
  InvalidCommentToken: 'it has a comment',
  PropertyNameExpected: 'it has a stray comma, or lacks a key',
  ValueExpected: 'it has a stray comma, or lacks a value',
  ColonExpected: "it lacks a ':'",
  CommaExpected: "it lacks a ',' or a closing bracket",
  EndOfFileExpected: 'it goes on after its end',
};

/** `JSON.parse`, but a repeated key is an error. An error gives the line, and never a value, which may be secret. */
export function parseJson(text: string): unknown {
  checkJson(text);
  return JSON.parse(text);
}

/** Throws if `text` is not JSON, is nested too deeply, or repeats a key, of which `JSON.parse` would keep the last. */
export function checkJson(text: string): void {
  const open: (Set<string> | undefined)[] = [];
  const enter = (keys: Set<string> | undefined, at: number): void => {
    if (open.push(keys) > LIMITS.fileDepth) throw tooDeep(lineAt(text, at));
  };
  visit(
    text,
    {
      onObjectBegin: (at) => enter(new Set(), at),
      onArrayBegin: (at) => enter(undefined, at),
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onObjectProperty(key, at) {
        if (open.at(-1)?.has(key)) throw repeatedKey(key, lineAt(text, at));
        open.at(-1)?.add(key);
      },
      onError(code, at, length) {
        const isCut = at >= text.length || (open.length > 0 && at + length >= text.length && !/[\]}]$/.test(text));
        const cause = isCut ? 'it is empty or cut short' : CAUSES[printParseErrorCode(code)];
        const message = `invalid JSON in line ${lineAt(text, at)}: ${cause ?? 'a string or a number is malformed'}`;
        throw invalidFile(message);
      },
    },
    { disallowComments: true },
  );
}

/** The error for a key that an object has twice. */
export function repeatedKey(key: string, line: number): PermtreeError {
  // A key may be a URL with a password in it.
  const shown = quote(key.slice(0, 2000).replace(/:.*@/s, ':...@'));
  return invalidFile(`the key ${shown} is repeated in line ${line}; one would hide the other`);
}

/** The error for nesting beyond the limit. */
export function tooDeep(line: number): PermtreeError {
  return new PermtreeError('limit-exceeded', `line ${line} is nested more than ${LIMITS.fileDepth} levels deep`);
}
