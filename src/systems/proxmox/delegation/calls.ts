// Each change is judged as the call of the access API that would make it, after those before it.

import { type ApiSpec, formatEndpoint as nameOfEndpoint } from '../../../api-spec/api-spec.js';
import { withLocation } from '../../../base/errors.js';
import {
  applyChanges,
  type Change,
  type Params,
  type Permissions,
  tryChanges,
  userOfToken,
  viewOf,
} from '../../../core/index.js';
import type { Attempt } from '../../../system-api/system.js';
import { delegationProblem } from './pass-on.js';

/** Without an endpoint, Proxmox has no such call, and only root@pam may make the change. */
type Call = readonly [endpoint: string | undefined, params: Params];

const METHODS: Readonly<Record<string, string>> = { add: 'POST', update: 'PUT', remove: 'DELETE' };
/** A pool's handler asks of each member what this endpoint asks of a path. */
const ACL = 'PUT /access/acl';

let endpoints: Map<string | undefined, Permissions> | undefined;

export function problemOfCalls(
  { engine, who, changes, context }: Attempt,
  packagedSpec: (name: string) => ApiSpec,
): string | undefined {
  endpoints ??= new Map(
    packagedSpec('proxmox-access').endpoints.map((each) => [nameOfEndpoint(each), each.permissions]),
  );
  const view = viewOf(engine);
  const problemWith = (change: Change): string | undefined => {
    for (const [endpoint, params] of callsFor(change, changes)) {
      const { allowed, reason, message } = engine.authorize(who, endpoints?.get(endpoint), params, context);
      // The other messages may tell who exists, or which groups a user is in.
      if (!allowed) return reason === 'denied' && !('userid' in params) ? message : 'Permission check failed';
    }
    if (change.op !== 'grant' && change.op !== 'revoke') return undefined;
    return delegationProblem(engine, who, change.op === 'grant' ? 'add' : 'remove', change, context);
  };
  return tryChanges(view, [], () => {
    for (const [at, change] of changes.entries()) {
      const problem = problemWith(change);
      if (problem !== undefined) return problem;
      try {
        applyChanges(view, [change]);
      } catch (error) {
        throw changes.length > 1 ? withLocation(error, `changes[${at}]`) : error;
      }
    }
    return undefined;
  });
}

function callsFor(change: Change, batch: readonly Change[]): Call[] {
  const method = METHODS[/^[a-z]+/.exec(change.op)?.[0] ?? ''];
  const regroup = (userid: string, group: string): Call => ['PUT /access/users/{userid}', { userid, groups: [group] }];
  // A new user and their groups are one call.
  const groupsOf = (user: string): string[] =>
    batch.flatMap((other) => (other.op === 'addMember' && other.member === user ? other.group : []));
  switch (change.op) {
    case 'grant':
    case 'revoke':
      return [[ACL, { path: change.path }]];
    case 'addUser':
      return [['POST /access/users', { userid: change.id, groups: groupsOf(change.id) }]];
    case 'updateUser':
    case 'removeUser':
      return [[`${method} /access/users/{userid}`, { userid: change.id }]];
    case 'addMember':
    case 'removeMember': {
      const isNew = batch
        .slice(0, batch.indexOf(change))
        .some((each) => each.op === 'addUser' && each.id === change.member);
      return isNew && change.op === 'addMember' ? [] : [regroup(change.member, change.group)];
    }
    case 'addToken':
    case 'updateToken':
    case 'removeToken':
      return [[`${method} /access/users/{userid}/token/{tokenid}`, { userid: userOfToken(change.id) }]];
    case 'addGroup':
      return [['POST /access/groups', {}], ...(change.members ?? []).map((member) => regroup(member, change.id))];
    case 'updateGroup':
    case 'removeGroup':
      return [[`${method} /access/groups/{groupid}`, {}]];
    case 'addRole':
      return [['POST /access/roles', {}]];
    case 'updateRole':
    case 'removeRole':
      return [[`${method} /access/roles/{roleid}`, {}]];
    case 'addPool':
      return [['POST /pools', { poolid: change.id }], ...(change.members ?? []).map((path): Call => [ACL, { path }])];
    case 'updatePool':
    case 'removePool':
      return [[`${method} /pools`, { poolid: change.id }]];
    case 'addToPool':
    case 'removeFromPool':
      return [
        ['PUT /pools', { poolid: change.pool }],
        [ACL, { path: change.path }],
      ];
    default:
      return [[undefined, {}]];
  }
}
