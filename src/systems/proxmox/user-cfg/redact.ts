// A user.cfg without its secrets, and with every line in its place.

import type { ConfigFile } from '../../../system-api/system.js';
import { LINE_KINDS } from './lines.js';
import { parseUserCfg } from './parse.js';
import { splitFields } from './text.js';

/** The index of a user's second-factor keys, which are the last field. */
const KEYS_FIELD = 8;
/** A token's secret, pasted after its id. */
const TOKEN_SECRET = /(?<=![\w.-]{1,200}=)[\da-f-]{36}/gi;
/** All that a warning quotes, up to its advice. The quoted text may hold apostrophes itself. */
const QUOTED = /'(.*?)'(?=(?: \(in a comment, [^(]*|; did you mean '\w+'\?|[^']*)$)/;

/** A key may be in any field of a dropped line, and after the last field of any line, so all of those are left out. */
export const redactUserCfg: ConfigFile['redact'] = (original, model) => {
  const dropped = new Set(
    parseUserCfg(original, { model }).warnings.flatMap(({ line, message }) =>
      message.startsWith('line dropped') ? line : [],
    ),
  );
  const before = original.split(original.includes('\n') ? '\n' : '\r').map(splitFields);
  const after = before.map((fields, at) => {
    const [kind = ''] = fields;
    const count = kind === 'user' ? KEYS_FIELD : (LINE_KINDS.get(kind)?.fieldCount ?? 0);
    // Notes on a denial name the dropped lines of entries and roles.
    return dropped.has(at + 1) && kind !== 'acl' && kind !== 'role' ? [] : fields.slice(0, count);
  });
  const text = after.map((fields) => `${fields.join(':')}\n`.replace(TOKEN_SECRET, '...')).join('');
  return {
    text,
    redactMessage({ code, line = 0, message }) {
      const isCut = code === 'misread-line' && before[line - 1]?.length !== after[line - 1]?.length;
      const masked = isCut ? message.replace(QUOTED, (all, inner) => (text.includes(inner) ? all : "'...'")) : message;
      return masked.replace(TOKEN_SECRET, '...');
    },
  };
};
