// Causes of a denial that are peculiar to Proxmox.

import { didYouMean } from '../../base/near-miss.js';
import { sorted } from '../../base/order.js';
import { printable, quote } from '../../base/quote.js';
import { type Context, can, type EngineView, type Explanation, poolPath, subjectsOfCaller } from '../../core/index.js';
import { parseStatements } from './user-cfg/statements.js';

/** The lines of `userCfg` that give the subject, or one of `roles`, less than they seem to. */
export function hintsFromFile(
  view: EngineView,
  subject: string,
  roles: readonly string[],
  userCfg: string | Uint8Array,
): string[] {
  const holders = subjectsOfCaller(view, subject).map(({ name }) => name);
  return parseStatements(userCfg)
    .flatMap((statement) => {
      const line = `Line ${statement.line}`;
      if (statement.kind === 'role' && roles.includes(statement.id)) {
        const unknown = statement.privileges.filter((privilege) => !view.catalog.has(privilege));
        return unknown.map(
          (each) =>
            `${line} gives less than it seems: role ${statement.id} lists the ${view.catalog.describeUnknown(each)}`,
        );
      }
      if (statement.kind !== 'acl' || !statement.subjects.some((each) => holders.includes(each))) return [];
      const { path } = statement;
      const problem = view.rules.newPathProblem(path);
      return [
        ...statement.roles
          .filter((role) => !view.roles.has(role))
          .map(
            (role) =>
              `${line} grants nothing on ${path}: there is no role ${quote(role)}${didYouMean(role, view.roles.ids())}`,
          ),
        ...(problem === undefined ? [] : [`${line} names ${path}: ${problem}`]),
      ];
    })
    .map(printable);
}

/** A hint if the subject holds the privilege on a pool that the object is not in. */
export function poolHints(
  view: EngineView,
  { subject, path, privilege }: Explanation,
  context: Context | undefined,
): string[] {
  if (view.rules.poolMemberProblem(path) !== undefined) return [];
  const parents = view.links.parentsOf(path);
  const pools = sorted(view.pools.ids()).filter(
    (id) => !parents.includes(poolPath(id)) && can(view, subject, poolPath(id), privilege, context),
  );
  const [first] = pools;
  if (first === undefined) return [];
  const where = `${poolPath(first)}${pools.length > 1 ? ` and ${pools.length - 1} more` : ''}`;
  const isNew = privilege === 'VM.Allocate' && parents.length === 0;
  const advice = isNew ? ` A guest that does not exist yet is in no pool: create it with pool=${first}.` : '';
  return [printable(`${subject} has ${privilege} on ${where}, but ${path} is not a member of that pool.${advice}`)];
}
