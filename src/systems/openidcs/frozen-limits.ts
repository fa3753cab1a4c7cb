// To the engine a frozen token is a user of its own, so no deny or expiry that is added for its user reaches it.

import { quote } from '../../base/quote.js';
import {
  type CompiledPolicy,
  conflict,
  type EngineView,
  EVERYONE,
  type Policy,
  userOfToken,
} from '../../core/index.js';
import type { VerbRequest } from '../../system-api/requests.js';
import { splitId } from './translate/namespace.js';

/** Whether the frozen `token` gets round a deny that names its user, or a role that it keeps or its user holds. */
export function evadesDeny(view: EngineView, token: string, { effect, subjects = [], roles = [] }: Policy): boolean {
  if (effect !== 'deny') return false;
  const groupsOf = (name: string): string[] => view.subjects.get(name)?.groups.map((group) => group.name) ?? [];
  const own = [EVERYONE, token, ...groupsOf(token)];
  if (subjects.some((subject) => own.includes(subject))) return false;
  const user = userOfToken(token);
  const groups = [...groupsOf(user), ...groupsOf(token).map((group) => `@${splitId(group.slice(1)).rest}`)];
  const isHeld = (role: string): boolean => groups.includes(`@role:${role.replace(/^custom:/, '')}`);
  return subjects.some((subject) => subject === user || groups.includes(subject)) || roles.some(isHeld);
}

/** Whether the frozen `token` would still work at its user's `expires`. */
export function outlasts(view: EngineView, token: string, expires: number | undefined): boolean {
  return !!expires && (view.users.get(token)?.expires ?? 0) > expires;
}

/** Throws unless all that was added to limit its user also limits the new frozen `token`. */
export function requireLimitsApply(view: EngineView, token: string, added: readonly CompiledPolicy[]): void {
  const user = userOfToken(token);
  const deny = added.find(({ source }) => evadesDeny(view, token, source))?.source;
  if (deny) {
    const advice = "issue one that is not frozen, or write the deny as a policy of OpenIDCS, with 'addPolicy'";
    throw conflict(`a frozen token of ${quote(user)} would get round the added policy ${quote(deny.id)}; ${advice}`);
  }
  const expires = view.users.get(user)?.expires;
  if (outlasts(view, token, expires)) {
    throw conflict(`a frozen token would outlast its user ${quote(user)}; give it 'expires' of ${expires} or less`);
  }
}

/** See `System.needsWorld`. Without the world, a frozen token can neither follow its user nor be extended. */
export function needsWorld(view: EngineView, request: VerbRequest): boolean {
  const frozen = [...view.users.ids()].filter((id) => id.includes('!'));
  if (request.op === 'addPolicy') return frozen.some((token) => evadesDeny(view, token, request));
  if (request.op !== 'enable' && request.op !== 'expire') return false;
  if (frozen.includes(request.id)) return request.op === 'expire' || request.enabled;
  const own = frozen.filter((token) => userOfToken(token) === request.id);
  return own.some((token) => request.op === 'enable' || outlasts(view, token, request.expires));
}
