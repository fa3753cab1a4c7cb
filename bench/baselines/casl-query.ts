// What a subject may reach, as CASL hands it to a database. Before CASL 7, `rulesToCondition` was `rulesToQuery`.

import type { MongoAbility } from '@casl/ability';
import { rulesToCondition } from '@casl/ability/extra';
import type { Estate } from '../estate.js';
import { poolByVm } from './baseline.js';
import { abilitiesOf } from './casl.js';

/** A MongoDB query, or null if nothing is allowed. */
type Filter = object | null;

export interface CaslQueries {
  queryFor(user: string, privilege: string): Filter;
  /** Whether a database would give the VM's row for that query. */
  selects(filter: Filter, path: string): boolean;
}

const HOOKS = {
  and: (filters: Filter[]): Filter => ({ $and: filters }),
  or: (filters: Filter[]): Filter => ({ $or: filters }),
  empty: (): Filter => ({}),
};

/** From prebuilt abilities, with the conversion that CASL's Mongoose adapter makes. */
export function caslQuery(estate: Estate): CaslQueries {
  const [abilities, pools] = [abilitiesOf(estate), poolByVm(estate)];
  const selects = (filter: Filter, path: string): boolean => {
    if (filter === null) return false;
    const { $and, $or, $nor, ...fields } = filter as Record<string, Filter[] | undefined>;
    const holds = (part: Filter): boolean => selects(part, path);
    const row: Record<string, unknown> = { path, pool: pools.get(path) };
    return (
      $and?.every(holds) ??
      $or?.some(holds) ??
      ($nor ? !$nor.some(holds) : Object.entries(fields).every(([field, value]) => row[field] === value))
    );
  };
  return {
    queryFor: (user, privilege) =>
      rulesToCondition<MongoAbility, Filter, Filter>(
        abilities.get(user)?.rulesFor(privilege, 'VM') ?? [],
        ({ inverted, conditions = {} }) => (inverted ? { $nor: [conditions] } : conditions),
        HOOKS,
      ),
    selects,
  };
}
