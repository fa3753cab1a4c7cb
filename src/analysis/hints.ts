// Causes that the entries on the way to a path do not show.

import { didYouMean } from '../base/near-miss.js';
import { sorted } from '../base/order.js';
import { printable, quote } from '../base/quote.js';
import { can } from '../engine/check.js';
import type { Explanation } from '../engine/explain/explanation.js';
import { poolPath } from '../engine/names.js';
import type { Context } from '../engine/policies/policy.js';
import { holdersOf } from '../engine/reach/landmarks.js';
import type { State } from '../engine/state/state.js';
import { isProxmox } from '../models/proxmox/model.js';
import { statementsOf } from '../models/proxmox/user-cfg/statements.js';
import { isIncomplete } from './fix/cost.js';

/** What the file gives the subject, or the roles on the way, and Proxmox drops when it reads it. */
export function hintsFromFile(
  state: State,
  subject: string,
  roles: readonly string[],
  userCfg: string | Uint8Array,
): string[] {
  const holders = holdersOf(state, subject).map(({ name }) => name);
  return statementsOf(userCfg)
    .flatMap((statement) => {
      const line = `Line ${statement.line}`;
      if (statement.kind === 'role' && roles.includes(statement.id)) {
        const unknown = statement.privileges.filter((privilege) => !state.catalog.has(privilege));
        return unknown.map(
          (each) =>
            `${line} gives less than it seems: role ${statement.id} lists the ${state.catalog.describeUnknown(each)}`,
        );
      }
      if (statement.kind !== 'acl' || !statement.subjects.some((each) => holders.includes(each))) return [];
      const { path } = statement;
      const problem = state.rules.newPathProblem(path);
      return [
        ...statement.roles
          .filter((role) => !state.roles.has(role))
          .map(
            (role) =>
              `${line} grants nothing on ${path}: there is no role ${quote(role)}${didYouMean(role, state.roles.ids())}`,
          ),
        ...(problem === undefined ? [] : [`${line} names ${path}: ${problem}`]),
      ];
    })
    .map(printable);
}

/** For a denial. */
export function hintsFromConfig(state: State, explanation: Explanation, context: Context | undefined): string[] {
  if (!['no-entry', 'not-in-roles', 'not-propagated', 'replaced'].includes(explanation.reason)) return [];
  const { privilege, path } = explanation;
  const problem = isIncomplete(path) ? undefined : state.rules.newPathProblem(path);
  const having = sorted(Object.keys(state.model.roles).filter((role) => state.model.roles[role]?.includes(privilege)));
  return [
    ...(problem === undefined ? [] : [`${path} is not a path of this model: ${problem}`]),
    ...poolHints(state, explanation, context),
    ...(having.length === 1 && having[0] !== privilege
      ? [`Of the built-in roles, only ${having[0]} has ${privilege}.`]
      : []),
  ];
}

function poolHints(state: State, { subject, path, privilege }: Explanation, context: Context | undefined): string[] {
  if (!isProxmox(state.model) || state.rules.poolMemberProblem(path) !== undefined) return [];
  const parents = state.links.parentsOf(path);
  const pools = sorted(state.pools.ids()).filter(
    (id) => !parents.includes(poolPath(id)) && can(state, subject, poolPath(id), privilege, context),
  );
  const [first] = pools;
  if (first === undefined) return [];
  const where = `${poolPath(first)}${pools.length > 1 ? ` and ${pools.length - 1} more` : ''}`;
  const isNew = privilege === 'VM.Allocate' && parents.length === 0;
  const advice = isNew ? ` A guest that does not exist yet is in no pool: create it with pool=${first}.` : '';
  return [printable(`${subject} has ${privilege} on ${where}, but ${path} is not a member of that pool.${advice}`)];
}
