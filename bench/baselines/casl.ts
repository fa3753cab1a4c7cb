import { createMongoAbility, type MongoAbility, type RawRuleOf, subject as typed } from '@casl/ability';
import { type Entry, type Estate, privilegesOf } from '../estate.js';
import { type Baseline, entriesBySubject, peer, poolByVm } from './baseline.js';

/** One prebuilt ability per subject, with NoAccess as inverted rules that come last, and one prebuilt object per VM. */
export function casl(estate: Estate): Baseline {
  const pools = poolByVm(estate);
  const vms = new Map(estate.vms.map((path) => [path, typed('VM', { path, pool: pools.get(path) })]));
  const abilities = abilitiesOf(estate);
  return peer(
    estate,
    (subject, path, privilege) => abilities.get(subject)?.can(privilege, vms.get(path) ?? 'VM') === true,
  );
}

/** In CASL a later rule wins, so `denies` beat all that the entries give. */
export function abilitiesOf(
  estate: Estate,
  denies: readonly RawRuleOf<MongoAbility>[] = [],
): Map<string, MongoAbility> {
  return new Map(
    Array.from(entriesBySubject(estate), ([subject, entries]) => {
      const rules = entries.map(toRule).sort((a, b) => Number(a.inverted) - Number(b.inverted));
      return [subject, createMongoAbility([...rules, ...denies])];
    }),
  );
}

function toRule({ path, role }: Entry): RawRuleOf<MongoAbility> {
  const inverted = role === 'NoAccess';
  const action = inverted ? 'manage' : privilegesOf(role).filter((privilege) => privilege.startsWith('VM.'));
  const conditions = path.startsWith('/pool/') ? { pool: path } : path.startsWith('/vms/') ? { path } : undefined;
  return { action, subject: 'VM', conditions, inverted };
}
