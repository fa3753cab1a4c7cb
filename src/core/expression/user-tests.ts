// The tests about the user whom the `userid` parameter names: `userid-param` and `userid-group`.

import { quote } from '../../base/quote.js';
import { texts } from '../../base/shape.js';
import { EVERYONE } from '../names.js';
import { isSegment } from '../path.js';
import { nameProblem } from '../rules.js';
import { isToken } from '../state/callers.js';
import { ALLOWED, badParameter, CHECK_FAILED, type Decision, missingFrom, type Refusal, refusal } from './decision.js';
import type { Privilege, Test } from './parse.js';
import { type Evaluation, holdsAll, holdsAny, lackingAny } from './privilege-tests.js';
import { isAbsent } from './template.js';

const GROUPS = '/access/groups';

/** Allows a user who names themselves, and none of their tokens. */
export function isSelf({ subject, caller, params }: Evaluation): Decision {
  return params.userid === subject && !isToken(caller) ? ALLOWED : refusal('denied', CHECK_FAILED);
}

/** Allows a caller who has the privilege on the named user's realm. */
export function inRealm({ privilege }: Extract<Test, { kind: 'realm' }>, call: Evaluation): Decision {
  const userid = readUserid(call);
  if (typeof userid !== 'string') return userid;
  const realm = userid.slice(userid.lastIndexOf('@') + 1);
  if (realm === userid || !isSegment(realm)) return malformed(userid);
  return holdsAll(call, `/access/realm/${realm}`, [privilege]);
}

/** Allows a caller who has a privilege on all groups, or on one of the named user's and on each that the call names. */
export function inGroup(
  { privileges, groups: mode }: Extract<Test, { kind: 'userid-group' }>,
  call: Evaluation,
): Decision {
  const userid = mode === 'create' ? undefined : existingUser(call);
  if (typeof userid === 'object') return userid;
  const everywhere = holdsAny(call, GROUPS, privileges);
  if (everywhere.allowed) return everywhere;

  const named = mode === undefined ? [] : groupsParameter(call);
  if (!Array.isArray(named)) return named;
  if (mode !== undefined && named.length === 0) return everywhere;

  const refusals = named.map((group) => manages(call, group, privileges)).filter((decision) => !decision.allowed);
  const member = userid === undefined ? ALLOWED : managesGroupOf(call, userid, privileges);
  if (!member.allowed) refusals.push(member);
  return refusals[0] ? refusal('denied', refusals[0].message, missingFrom([...refusals, everywhere])) : ALLOWED;
}

function manages(call: Evaluation, group: string, privileges: readonly Privilege[]): Decision {
  if (!isSegment(group)) return badParameter('groups', `must list group names, not ${quote(group)}`);
  const path = `${GROUPS}/${group}`;
  return call.state.groups.has(group) ? holdsAny(call, path, privileges) : lackingAny(path, privileges);
}

function managesGroupOf(call: Evaluation, userid: string, privileges: readonly Privilege[]): Decision {
  const { subjects } = call.state;
  const refusals: Refusal[] = [];
  for (const { name } of subjects.groupsOf(subjects.obtain(userid))) {
    if (name === EVERYONE) continue;
    const decision = manages(call, name.slice(1), privileges);
    if (decision.allowed) return decision;
    refusals.push(decision);
  }
  return refusal('denied', CHECK_FAILED, missingFrom(refusals));
}

function groupsParameter({ params: { groups } }: Evaluation): string[] | Refusal {
  if (isAbsent(groups)) return [];
  if (typeof groups === 'string') return groups.split(/[,;\s]+/).filter((group) => group !== '');
  return texts.accepts(groups) ? (groups as string[]) : badParameter('groups', `must be a list, not ${quote(groups)}`);
}

function existingUser(call: Evaluation): string | Refusal {
  const userid = readUserid(call);
  const { users, subjects } = call.state;
  if (typeof userid !== 'string' || users.has(userid) || userid === subjects.described?.name) return userid;
  return refusal('bad-userid', `no such user (${quote(userid)})`);
}

function readUserid({ state, params: { userid } }: Evaluation): string | Refusal {
  return typeof userid === 'string' && !nameProblem(state.rules, 'user', userid) ? userid : malformed(userid);
}

function malformed(userid: unknown): Refusal {
  return refusal('bad-userid', `value ${quote(userid)} does not look like a valid user name`);
}
