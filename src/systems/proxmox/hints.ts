// Causes of a denial that are peculiar to Proxmox.

import { didYouMean } from '../../base/near-miss.js';
import { sorted } from '../../base/order.js';
import { printable, quote } from '../../base/quote.js';
import { can } from '../../core/check.js';
import type { Explanation } from '../../core/explain/explanation.js';
import { poolPath } from '../../core/names.js';
import type { Context } from '../../core/policies/policy.js';
import { holdersOf } from '../../core/reach/boundaries.js';
import type { State } from '../../core/state/state.js';
import { statementsOf } from './user-cfg/statements.js';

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

export function poolHints(
  state: State,
  { subject, path, privilege }: Explanation,
  context: Context | undefined,
): string[] {
  if (state.rules.poolMemberProblem(path) !== undefined) return [];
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
