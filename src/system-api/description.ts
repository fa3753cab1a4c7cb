// A model as data, in documents and stores.

import { PermtreeError } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { defineModel, type Model, type ModelDefinition } from '../core/model.js';
import { BUILT_IN_MODELS } from './table.js';

/** A built-in model goes by its name, because its rules are code. */
export type ModelDescription = string | ModelDefinition;

/** What {@link modelFrom} makes the same model of. */
export function describeModel(model: Model): ModelDescription {
  return BUILT_IN_MODELS.get(model.name) === model ? model.name : { ...model };
}

/** Throws at an unknown name or a malformed definition. */
export function modelFrom(description: unknown): Model {
  if (typeof description !== 'string') return defineModel(description as ModelDefinition);
  const builtIn = BUILT_IN_MODELS.get(description);
  if (builtIn) return builtIn;
  throw new PermtreeError('invalid-model', describeUnknown('name', description, BUILT_IN_MODELS.keys()));
}
