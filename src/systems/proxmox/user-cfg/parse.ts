import { decodeFile } from '../../../base/decode.js';
import { invalidFile, type PermtreeError } from '../../../base/errors.js';
import { describeUnknown } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { optional, shapeCheck } from '../../../base/shape.js';
import type { Config, Model } from '../../../core/index.js';
import { isProxmox, proxmox } from '../model.js';
import { Draft, type Warning } from './draft.js';
import { LINE_KINDS } from './lines.js';
import { findLegacyEscapes, indexOrEnd, lineEndIn, splitFields, trimmed } from './text.js';

/** What {@link parseUserCfg} returns. */
interface ParsedUserCfg {
  readonly config: Config;
  /** In line order. Whatever was dropped has one. */
  readonly warnings: readonly Warning[];
}

interface ForeignLine {
  readonly line: number;
  readonly start: string;
}

const checkOptions = shapeCheck('invalid-argument', {
  model: optional({ expected: 'proxmox or proxmox8', accepts: (model) => isProxmox(model as Model) }),
});

/**
 * Reads a `user.cfg` as Proxmox does: in one pass, dropping what is wrong. Throws if it is some other kind of file.
 * Pass the file's bytes, so that its encoding can be recognised. `model` is `proxmox` or `proxmox8`.
 */
export function parseUserCfg(input: string | Uint8Array, options: { readonly model?: Model } = {}): ParsedUserCfg {
  checkOptions(options);
  const draft = readUserCfg(input, options.model ?? proxmox);
  return { config: draft.toConfig(), warnings: draft.problems.map(({ line, message }) => ({ line, message })) };
}

/** What {@link parseUserCfg} builds its result from. */
export function readUserCfg(input: string | Uint8Array, model: Model): Draft {
  const draft = new Draft(model);
  const text = decodeFile(input);
  const foreign: ForeignLine[] = [];

  const lineEnd = lineEndIn(text);
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = indexOrEnd(text, lineEnd, start);
    draft.line++;
    const line = trimmed(text, start, end);
    if (line === '') continue;
    if (line.startsWith('#')) draft.dropLine('user.cfg has no comments', undefined);
    else if (!readLine(draft, line)) foreign.push({ line: draft.line, start: firstWord(line) });
  }

  if (foreign[0] && !looksLikeUserCfg(draft, foreign.length)) throw notUserCfg(foreign[0]);
  return draft;
}

/** Returns false if the line is of no known kind. */
function readLine(draft: Draft, line: string): boolean {
  const fields = splitFields(line);
  const kind = LINE_KINDS.get(fields[0] ?? '');
  if (!kind) {
    if (isUtf8ReadAsUtf16(line)) {
      throw invalidFile(`line ${draft.line} is UTF-8 in a file that starts as UTF-16; save it as UTF-8`);
    }
    const word = firstWord(line);
    const problem = LINE_KINDS.has(word) ? `no ':' after '${word}'` : describeUnknown('kind', word, LINE_KINDS.keys());
    draft.dropLine(problem, word);
    return false;
  }
  kind.read(draft, fields);
  // Names are not unescaped, and an entry holds nothing else.
  const escapes = line.includes('%') && fields[0] !== 'acl' && findLegacyEscapes(fields.slice(2).join(':'));
  if (escapes) {
    const message = `${quote(escapes)} is not UTF-8, so it is read as Windows-1252; write the text in UTF-8`;
    draft.warn(message, { excerpt: escapes });
  }
  if (fields.length > kind.fieldCount) {
    const extra = fields.slice(kind.fieldCount).join(':');
    draft.warn(`text after the last field dropped: ${quote(extra)} (in a comment, write ':' as %3A)`, {
      excerpt: extra,
    });
  }
  return true;
}

/** UTF-8 that is appended to UTF-16 reads as one line, with two of its characters in each. */
function isUtf8ReadAsUtf16(line: string): boolean {
  const pairs = Array.from(line.slice(0, 8), (wide) => [wide.charCodeAt(0) & 0xff, wide.charCodeAt(0) >> 8]);
  return [pairs, pairs.map((pair) => pair.toReversed())].some((bytes) =>
    /^\s*(?:user|token|group|pool|role|acl):/.test(String.fromCharCode(...bytes.flat())),
  );
}

/** Another kind of file may have a line such as `group: staff` by chance, but hardly a valid user or entry. */
function looksLikeUserCfg(draft: Draft, foreignLines: number): boolean {
  const hasAccount = [...draft.accounts.values()].some(({ line, tokens }) => line > 0 || tokens.size > 0);
  return (
    hasAccount ||
    draft.entries.length > 0 ||
    draft.groups.size + draft.pools.size + draft.customRoles().length >= foreignLines
  );
}

function notUserCfg({ line, start }: ForeignLine): PermtreeError {
  const kinds = [...LINE_KINDS.keys()].join(', ');
  const message = `not a user.cfg: line ${line} starts with ${quote(start)}, which is none of ${kinds}`;
  return invalidFile(message);
}

/** All that a message shows of a foreign line. It may be from `token.cfg` or `shadow.cfg`, with a secret next. */
function firstWord(line: string): string {
  return line.slice(0, 40).split(/[:\s]/, 1)[0] ?? '';
}
