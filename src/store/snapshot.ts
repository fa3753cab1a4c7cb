// A model with its config or its world, as JSON parts. One text for a large one would pass the limits on strings and rows.

import type { Work } from '../base/work.js';
import { type Config, type EngineView, isSameModel, type Model, SECTION_NAMES, viewOf } from '../core/index.js';
import { describeModel, modelFrom } from '../system-api/description.js';
import { loading, type SavedWorld } from '../system-api/saved-world.js';

const RECORDS_IN_PART = 5000;

type Lists = Record<string, unknown[]>;

/**
 * Builds `{"model": ...}`, and then parts such as `{"users": [...]}`. With a world, the first part also has the world,
 * with its lists empty, and the others are such as `{"world": {"objects": [...]}}` and `{"additions": [...]}`.
 */
export function buildSnapshot(model: Model, config: Config, kept: SavedWorld | undefined): string[] {
  const head = { model: describeModel(model) };
  if (!kept) return [head, ...splitLists(config)].map((part) => JSON.stringify(part));
  const { world, additions } = kept;
  const emptied = Object.entries(world).map(([name, value]) => [name, Array.isArray(value) ? [] : value]);
  const parts = [
    { ...head, world: Object.fromEntries(emptied) },
    ...splitLists(world).map((chunk) => ({ world: chunk })),
    ...splitLists({ additions }),
  ];
  return parts.map((part) => JSON.stringify(part));
}

/** The name of a snapshot's model, if that model is built in. */
export function readModelName([head = '']: readonly string[]): unknown {
  return JSON.parse(head).model;
}

/** Loads the state that a snapshot holds, and counts its records. Uses the object `known` if the stored model equals it. */
export function* loadSnapshot(known: Model, parts: readonly string[]): Work<{ view: EngineView; records: number }> {
  const { model: description, world } = JSON.parse(parts[0] ?? '');
  const lists: Lists = world ?? Object.fromEntries(SECTION_NAMES.map((name) => [name, []]));
  const kept = { world, additions: [] };
  let records = 0;
  for (const text of parts.slice(1)) {
    const part = JSON.parse(text);
    const target: Lists = world && !part.world ? kept : lists;
    for (const [name, chunk] of Object.entries<unknown[]>(part.world ?? part)) {
      (target[name] as unknown[]).push(...chunk);
      records += chunk.length;
      yield chunk.length;
    }
  }
  const stored = modelFrom(description);
  const model = isSameModel(stored, known) ? known : stored;
  return { view: viewOf(yield* loading(world ? { model, ...kept } : { model, config: lists })), records };
}

function splitLists(sections: object): Lists[] {
  return Object.entries(sections).flatMap(([name, records]) =>
    Array.from({ length: Array.isArray(records) ? Math.ceil(records.length / RECORDS_IN_PART) : 0 }, (_, at) => ({
      [name]: records.slice(at * RECORDS_IN_PART, (at + 1) * RECORDS_IN_PART),
    })),
  );
}
