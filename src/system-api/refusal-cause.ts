// What the text of a refusal says was wrong.

import type { Expression } from '../core/index.js';

/** One cause that the text of a refusal names. */
export type RefusalCause = { readonly notes: readonly string[] } & (
  | { readonly kind: 'privilege'; readonly path: string; readonly anyOf: readonly string[] }
  | { readonly kind: 'check'; readonly check: Expression }
  /** A client's own demand. Some of the privileges may not exist. */
  | { readonly kind: 'wish'; readonly path: string; readonly allOf: readonly string[] }
  | { readonly kind: 'pool'; readonly pool: string }
  /** What no entry has a say in. */
  | {
      readonly kind: 'fact';
      readonly reason: 'denied' | 'root-only' | 'token-refused' | 'unknown-privilege';
      readonly message: string;
    }
);
