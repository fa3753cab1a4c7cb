import { createMongoAbility, type MongoAbility, type RawRuleOf, subject as typed } from '@casl/ability';
import { type Entry, type Estate, privilegesOf } from '../estate.js';
import { type Baseline, entriesBySubject, poolByVm, userByToken } from './baseline.js';

/** One prebuilt ability per subject, with NoAccess as inverted rules that come last, and one prebuilt object per VM. */
export function casl(estate: Estate): Baseline {
  const pools = poolByVm(estate);
  const owners = userByToken(estate);
  const vms = new Map(estate.vms.map((path) => [path, typed('VM', { path, pool: pools.get(path) })]));
  const abilities = new Map(
    Array.from(entriesBySubject(estate), ([subject, entries]) => {
      const rules = entries.map(toRule).sort((a, b) => Number(a.inverted) - Number(b.inverted));
      return [subject, createMongoAbility(rules)];
    }),
  );
  return {
    answer: (queries) =>
      queries.map(({ subject, path, privilege }) => {
        const vm = vms.get(path) ?? 'VM';
        const user = owners.get(subject);
        if (!abilities.get(subject)?.can(privilege, vm)) return false;
        return user === undefined || abilities.get(user)?.can(privilege, vm) === true;
      }),
  };
}

function toRule({ path, role }: Entry): RawRuleOf<MongoAbility> {
  const inverted = role === 'NoAccess';
  const action = inverted ? 'manage' : privilegesOf(role).filter((privilege) => privilege.startsWith('VM.'));
  const conditions = path.startsWith('/pool/') ? { pool: path } : path.startsWith('/vms/') ? { path } : undefined;
  return { action, subject: 'VM', conditions, inverted };
}
