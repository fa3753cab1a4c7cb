// What each line of a user.cfg says, before anything in it is dropped. The parser keeps neither that nor line numbers,
// since loading does not need them.

import { decodeFile } from '../../../base/decode.js';
import { normalForm } from '../../../core/index.js';
import { lineEndIn, splitFields, splitList } from './text.js';

/** What one line says. */
export type Statement = { readonly line: number } & (
  | {
      readonly kind: 'acl';
      readonly path: string;
      readonly subjects: string[];
      readonly roles: string[];
      readonly propagate: boolean;
    }
  | { readonly kind: 'role'; readonly id: string; readonly privileges: string[] }
  | { readonly kind: 'group'; readonly id: string; readonly members: string[] }
  | { readonly kind: 'user' | 'token'; readonly id: string }
);

/** The statements of a user.cfg, in line order. */
export function parseStatements(input: string | Uint8Array): Statement[] {
  const text = decodeFile(input);
  return text.split(lineEndIn(text)).flatMap((content, index): Statement | [] => {
    const [kind, id = '', third = '', subjects, roles] = splitFields(content);
    const line = index + 1;
    switch (kind) {
      case 'acl':
        return {
          line,
          kind,
          path: normalForm(third),
          subjects: splitList(subjects),
          roles: splitList(roles),
          propagate: id !== '' && id !== '0',
        };
      case 'role':
        return { line, kind, id, privileges: splitList(third) };
      case 'group':
        return { line, kind, id, members: splitList(third) };
      case 'user':
      case 'token':
        return { line, kind, id };
      default:
        return [];
    }
  });
}
