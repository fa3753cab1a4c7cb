import { nameOf } from '../../api-spec/api-spec.js';
import { notesOn } from '../../api-spec/notes.js';
import { byBytes } from '../../base/order.js';
import type { Context } from '../../engine/policies/policy.js';
import type { State } from '../../engine/state/state.js';
import { authorize } from '../../expression/authorize.js';
import { parametersOf } from '../../expression/parse.js';
import { isAbsent } from '../../expression/template.js';
import { ARBITRARY_CHOICE } from './needs.js';
import type { Kind } from './tally.js';

/** Some calls to one endpoint, and what there is to say of them. It never holds a query. */
export interface Remark {
  readonly endpoint: string;
  readonly count: number;
  readonly reason: string;
}

/** The replay. A refusal's own message may quote a parameter, so it is not used. */
export function obstacleTo(
  { requirement, params }: Kind,
  state: State,
  token: string,
  context: Context | undefined,
): string | undefined {
  const { reason } = authorize(state, token, requirement, params, context);
  const absent = parametersOf(requirement).filter((name) => isAbsent(params[name]));
  if (reason === undefined) return undefined;
  if (reason === 'root-only')
    return `${state.model.superusers.join(' or ') || 'superusers'} only: no ACL can grant this`;
  if (reason === 'token-refused') return 'tokens cannot call this';
  if (reason === 'unauthenticated') return 'the token or its user is disabled or expired';
  if (absent.length > 0)
    return `its check reads ${absent.join(' and ')}, which the call lacks (a log has no request bodies)`;
  if (reason === 'denied') return 'it names no valid object, no token can pass its check, or a policy denies it';
  return reason === 'bad-userid' ? 'it names a user whom the config lacks' : 'a parameter is malformed';
}

export function doubtAbout({ endpoint, requirement: { test } }: Kind): string | undefined {
  const isChoice = typeof test !== 'string' && test.kind === 'perm' && test.any && test.privileges.length > 1;
  const notes = notesOn(endpoint);
  return notes.length === 0 ? undefined : [...notes, ...(isChoice ? [ARBITRARY_CHOICE] : [])].join(' ');
}

export function remarksOn(kinds: readonly Kind[], reasonOf: (kind: Kind, at: number) => string | undefined): Remark[] {
  const remarks = new Map<string, Remark>();
  for (const [at, kind] of kinds.entries()) {
    const [endpoint, reason] = [nameOf(kind.endpoint), reasonOf(kind, at)];
    const key = `${endpoint} ${reason}`;
    if (reason !== undefined)
      remarks.set(key, { endpoint, count: kind.count + (remarks.get(key)?.count ?? 0), reason });
  }
  return [...remarks.values()].sort((a, b) => byBytes(a.endpoint, b.endpoint));
}
