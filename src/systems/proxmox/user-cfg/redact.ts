// A user.cfg without its secrets, and with every line in its place.

import { append } from '../../../base/multimap.js';
import { quote } from '../../../base/quote.js';
import type { ConfigFile } from '../../../system-api/system.js';
import { LINE_KINDS } from './lines.js';
import { readUserCfg } from './parse.js';
import { lineEndIn, splitFields } from './text.js';

/** The index of a user's second-factor keys, which are the last field. */
const KEYS_FIELD = 8;
/** A token's secret, pasted after its id. */
const TOKEN_SECRET = /(?<=![\w.-]{1,200}=)[\da-f-]{36}/gi;

/** Leaves out dropped lines and the text after a line's last field too, because a key may have slipped into either. */
export const redactUserCfg: ConfigFile['redact'] = (original, model) => {
  const dropped = new Set<number>();
  const excerpts = new Map<number, string[]>();
  for (const { line, kind, excerpt } of readUserCfg(original, model).problems) {
    if (kind === 'dropped-line') dropped.add(line);
    if (excerpt !== undefined) append(excerpts, line, excerpt);
  }
  const kept = original.split(lineEndIn(original)).map((content, at) => {
    const fields = splitFields(content);
    const [kind = ''] = fields;
    const count = kind === 'user' ? KEYS_FIELD : (LINE_KINDS.get(kind)?.fieldCount ?? 0);
    // Dropped lines of entries and roles stay, because the hints for a denial refer to them.
    return dropped.has(at + 1) && kind !== 'acl' && kind !== 'role' ? [] : fields.slice(0, count);
  });
  const text = kept.map((fields) => `${fields.join(':')}\n`.replace(TOKEN_SECRET, '...')).join('');
  return {
    text,
    redactMessage({ code, line = 0, message }) {
      const quoted = code === 'misread-line' ? (excerpts.get(line) ?? []) : [];
      const masked = quoted
        .filter((excerpt) => !text.includes(excerpt))
        .reduce((rest, excerpt) => rest.replaceAll(quote(excerpt), "'...'"), message);
      return masked.replace(TOKEN_SECRET, '...');
    },
  };
};
