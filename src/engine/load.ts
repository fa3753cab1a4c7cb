import { located } from '../base/errors.js';
import { type Fields, list, optional, shapeCheck } from '../base/shape.js';
import { addToken, addUser } from './changes/accounts.js';
import { grant } from './changes/entries.js';
import { ENTRY, isFullEntry, LINK, POLICY, ROLE, TOKEN, USER, WITH_MEMBERS } from './changes/fields.js';
import { addGroup } from './changes/groups.js';
import { addPolicy } from './changes/policies.js';
import { addPool, link } from './changes/pools.js';
import type { Origin } from './changes/require.js';
import { addRole } from './changes/roles.js';
import type { Config } from './config.js';
import type { Model } from './model.js';
import { State } from './state/state.js';

type Section<T> = (state: State, name: string, records: readonly T[], from: number, to: number) => void;

function section<T>(
  fields: Fields,
  add: (state: State, record: T, origin: Origin) => void,
  isSound?: (record: T) => boolean,
): Section<T> {
  const checkShape = shapeCheck('invalid-config', fields);
  return (state, name, records, from, to) => {
    let index = from;
    try {
      for (; index < to; index++) {
        const record = records[index] as T;
        if (!isSound?.(record)) checkShape(record);
        add(state, record, 'stored');
      }
    } catch (error) {
      throw located(error, `${name}[${index}]`);
    }
  };
}

/** In the order of loading: each section refers only to those before it. */
const SECTIONS: { readonly [Name in keyof Config]: Section<Config[Name][number]> } = {
  users: section(USER, addUser),
  tokens: section(TOKEN, addToken),
  groups: section(WITH_MEMBERS, addGroup),
  roles: section(ROLE, addRole),
  pools: section(WITH_MEMBERS, addPool),
  entries: section(ENTRY, grant, isFullEntry),
  links: section(LINK, link),
  policies: section(POLICY, addPolicy),
};

export const SECTION_NAMES = Object.keys(SECTIONS) as (keyof Config)[];
const checkSections = shapeCheck(
  'invalid-config',
  Object.fromEntries(SECTION_NAMES.map((name) => [name, optional(list)])),
);

/** The state that `config` describes. Throws at the first record that `model` does not accept. */
export function loadConfig(model: Model, config: Partial<Config>): State {
  const steps = loadInSteps(model, config, Number.POSITIVE_INFINITY);
  for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
}

/** `loadConfig`, for a caller who pauses. It yields the number of records in each step, which is `most` at most. */
export function* loadInSteps(model: Model, config: Partial<Config>, most: number): Generator<number, State, void> {
  const state = new State(model);
  try {
    checkSections(config);
  } catch (error) {
    throw located(error, 'config');
  }
  state.kernel.reserve(linkedPathsIn(config));
  for (const name of SECTION_NAMES) {
    const records = config[name] ?? [];
    for (let from = 0; from < records.length; from += most) {
      const to = Math.min(from + most, records.length);
      (SECTIONS[name] as Section<unknown>)(state, name, records, from, to);
      yield to - from;
    }
    if (name === 'users') addSuperusers(state);
  }
  state.subjects.settle();
  return state;
}

/** A guess, made before the records are checked. */
function linkedPathsIn({ pools = [] }: Partial<Config>): number {
  return Math.min(
    pools.reduce((count, pool) => count + (Array.isArray(pool?.members) ? pool.members.length : 0), 0),
    2 ** 20,
  );
}

function addSuperusers(state: State): void {
  for (const id of state.model.superusers) if (!state.users.has(id)) addUser(state, { id }, 'stored');
}
