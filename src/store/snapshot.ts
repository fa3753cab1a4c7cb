// A model and a config as JSON parts. One text for a large config would pass the limits on strings and rows.

import type { Config } from '../engine/config.js';
import { SECTION_NAMES } from '../engine/load.js';
import type { Model } from '../engine/model.js';
import { describeModel, type ModelDescription } from '../models/description.js';

const RECORDS_IN_PART = 5000;

export interface Snapshot {
  readonly model: ModelDescription;
  readonly config: Config;
}

/** `{"model": ...}`, and then parts such as `{"users": [...]}`. */
export function partsOf(model: Model, config: Config): string[] {
  const parts = [JSON.stringify({ model: describeModel(model) })];
  for (const name of SECTION_NAMES) {
    for (let start = 0; start < config[name].length; start += RECORDS_IN_PART) {
      parts.push(JSON.stringify({ [name]: config[name].slice(start, start + RECORDS_IN_PART) }));
    }
  }
  return parts;
}

export function snapshotFrom(parts: readonly string[]): Snapshot {
  const [{ model }, ...sections] = parts.map((part) => JSON.parse(part));
  const config = SECTION_NAMES.map((name) => [name, sections.flatMap((section) => section[name] ?? [])]);
  return { model, config: Object.fromEntries(config) };
}

export function countsOf(config: Config): Record<keyof Config, number> {
  return Object.fromEntries(SECTION_NAMES.map((name) => [name, config[name].length])) as Record<keyof Config, number>;
}
