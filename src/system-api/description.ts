// A model as data, in documents and stores.

import { PermtreeError } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { defineModel, isSystemModel, type Model, type ModelDefinition } from '../core/index.js';
import { findModel, modelNames } from './registry.js';

/** A built-in model goes by its name, because its rules are code. */
export type ModelDescription = string | ModelDefinition;

/** What {@link modelFrom} makes the same model of. */
export function describeModel(model: Model): ModelDescription {
  return isSystemModel(model) ? model.name : { ...model };
}

/** Throws at an unknown name or a malformed definition. */
export function modelFrom(description: unknown): Model {
  if (typeof description !== 'string') return defineModel(description as ModelDefinition);
  const builtIn = findModel(description);
  if (builtIn) return builtIn;
  throw new PermtreeError('invalid-model', describeUnknown('name', description, modelNames()));
}
