import { withLocation } from '../base/errors.js';
import { type Fields, list, optional, shapeCheck } from '../base/shape.js';
import { RECORDS_IN_SLICE, runToEnd, type Work } from '../base/work.js';
import { addToken, addUser } from './changes/accounts.js';
import { grant } from './changes/entries.js';
import { ENTRY, isFullEntry, LINK, POLICY, ROLE, TOKEN, USER, WITH_MEMBERS } from './changes/fields.js';
import { addGroup } from './changes/groups.js';
import { addPolicy } from './changes/policies.js';
import { addPool, link } from './changes/pools.js';
import type { Provenance } from './changes/require.js';
import { addRole } from './changes/roles.js';
import type { Config } from './config.js';
import type { Model } from './model.js';
import { State } from './state/state.js';

/** Loads a slice of `records`, starting at `from`. Returns where the next starts, and how much work this one was. */
type Section<T> = (state: State, name: string, records: readonly T[], from: number) => [next: number, weight: number];

interface Traits<T> {
  /** A quicker test of the commonest shape. */
  readonly isSound?: (record: T) => boolean;
  /** What a record lists, if each item of that is as much work as a record. */
  readonly itemsOf?: (record: T) => readonly unknown[] | undefined;
}

function section<T>(
  fields: Fields,
  add: (state: State, record: T, origin: Provenance) => void,
  { isSound, itemsOf }: Traits<T> = {},
): Section<T> {
  const checkShape = shapeCheck('invalid-config', fields);
  return (state, name, records, from) => {
    let index = from;
    let weight = 0;
    try {
      for (; index < records.length && weight < RECORDS_IN_SLICE; index++) {
        const record = records[index] as T;
        if (!isSound?.(record)) checkShape(record);
        add(state, record, 'stored');
        weight += 1 + (itemsOf?.(record)?.length ?? 0);
      }
    } catch (error) {
      throw withLocation(error, `${name}[${index}]`);
    }
    return [index, weight];
  };
}

/** In the order of loading: each section refers only to those before it. */
const SECTIONS: { readonly [Name in keyof Config]: Section<Config[Name][number]> } = {
  users: section(USER, addUser),
  tokens: section(TOKEN, addToken),
  groups: section(WITH_MEMBERS, addGroup, { itemsOf: ({ members }) => members }),
  roles: section(ROLE, addRole),
  pools: section(WITH_MEMBERS, addPool, { itemsOf: ({ members }) => members }),
  entries: section(ENTRY, grant, { isSound: isFullEntry }),
  links: section(LINK, link),
  policies: section(POLICY, addPolicy, { itemsOf: ({ paths }) => paths }),
};

/** The lists that a config has. */
export const SECTION_NAMES = Object.keys(SECTIONS) as (keyof Config)[];
const checkSections = shapeCheck(
  'invalid-config',
  Object.fromEntries(SECTION_NAMES.map((name) => [name, optional(list)])),
);

/** The state that `config` describes. Throws at the first record that `model` does not accept. */
export function loadState(model: Model, config: Partial<Config>): State {
  return runToEnd(loadingConfig(model, config));
}

/** `loadState`, in steps. */
export function* loadingConfig(model: Model, config: Partial<Config>): Work<State> {
  const state = new State(model);
  try {
    checkSections(config);
  } catch (error) {
    throw withLocation(error, 'config');
  }
  state.kernel.reserve(linkedPathsIn(config));
  for (const name of SECTION_NAMES) {
    const records = config[name] ?? [];
    for (let from = 0; from < records.length; ) {
      const [next, weight] = (SECTIONS[name] as Section<unknown>)(state, name, records, from);
      from = next;
      yield weight;
    }
    if (name === 'users') addSuperusers(state);
  }
  state.subjects.finishBatch();
  return state;
}

/** Guesses the number of pool members, before the records are checked. */
function linkedPathsIn({ pools = [] }: Partial<Config>): number {
  return Math.min(
    pools.reduce((count, pool) => count + (Array.isArray(pool?.members) ? pool.members.length : 0), 0),
    2 ** 20,
  );
}

function addSuperusers(state: State): void {
  for (const id of state.model.superusers) if (!state.users.has(id)) addUser(state, { id }, 'stored');
}
