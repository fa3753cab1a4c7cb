// A model with its config or its world, as JSON parts. One text for a large one would pass the limits on strings and rows.

import type { Work } from '../base/work.js';
import { type Config, type Model, SECTION_NAMES } from '../core/index.js';
import { describeModel, type ModelDescription } from '../system-api/description.js';
import type { Kept } from '../system-api/kept.js';

const RECORDS_IN_PART = 5000;

export interface Snapshot extends Partial<Kept> {
  readonly model: ModelDescription;
  readonly config?: Config;
  /** How many records its lists have. */
  readonly size: number;
}

/**
 * `{"model": ...}`, and then parts such as `{"users": [...]}`. With a world, the first part also has it, with its lists
 * empty, and the others are such as `{"world": {"objects": [...]}}` and `{"additions": [...]}`.
 */
export function partsOf(model: Model, config: Config, kept: Kept | undefined): string[] {
  const head = { model: describeModel(model) };
  if (!kept) return [head, ...chunksOf(config)].map((part) => JSON.stringify(part));
  const { world, additions } = kept;
  const bare = Object.entries(world).map(([name, value]) => [name, Array.isArray(value) ? [] : value]);
  const parts = [
    { ...head, world: Object.fromEntries(bare) },
    ...chunksOf(world).map((chunk) => ({ world: chunk })),
    ...chunksOf({ additions }),
  ];
  return parts.map((part) => JSON.stringify(part));
}

/** The name of a snapshot's model, if that is built in. */
export function modelNameIn([first = '']: readonly string[]): unknown {
  return JSON.parse(first).model;
}

/** The reverse of `partsOf`. */
export function* readSnapshot([first = '', ...texts]: readonly string[]): Work<Snapshot> {
  const { model, world } = JSON.parse(first);
  const rest = [];
  let size = 0;
  for (const text of texts) {
    const part = JSON.parse(text);
    const records = Object.values<unknown[]>(part.world ?? part).reduce((sum, { length }) => sum + length, 0);
    rest.push(part);
    size += records;
    yield records;
  }
  // `concat` copies whole lists, where `flatMap` goes record by record and would hold up the event loop.
  const joined = <T>(names: readonly string[], from: Record<string, unknown[]>[]): T =>
    Object.fromEntries(
      names.map((name) => [name, ([] as unknown[]).concat(...from.map((chunk) => chunk[name] ?? []))]),
    ) as T;
  if (!world) return { model, size, config: joined(SECTION_NAMES, rest) };
  const lists = Object.keys(world).filter((name) => Array.isArray(world[name]));
  const additions = rest.flatMap((part) => part.additions ?? []);
  return {
    model,
    size,
    additions,
    world: {
      ...world,
      ...joined<object>(
        lists,
        rest.flatMap((part) => part.world ?? []),
      ),
    },
  };
}

export function countsOf(config: Config): Record<keyof Config, number> {
  return Object.fromEntries(SECTION_NAMES.map((name) => [name, config[name].length])) as Record<keyof Config, number>;
}

function chunksOf(sections: object): object[] {
  return Object.entries(sections).flatMap(([name, records]) =>
    Array.from({ length: Array.isArray(records) ? Math.ceil(records.length / RECORDS_IN_PART) : 0 }, (_, at) => ({
      [name]: records.slice(at * RECORDS_IN_PART, (at + 1) * RECORDS_IN_PART),
    })),
  );
}
