// The systems that this process knows. They are handed in from `systems/`, so nothing below that folder imports one.

import { isSystemModel, type Model } from '../core/index.js';
import type { DefaultSystem, System } from './system.js';

const byModel = new Map<Model, System>();
/** By the name of a system, which is also that of its newest model. */
const loaders = new Map<string, () => Promise<unknown>>();
let usual: DefaultSystem | undefined;

/** Makes `system` that of its models. */
export function defineSystem<S extends System>(system: S): S {
  for (const model of system.models) byModel.set(model, system);
  return system;
}

/** `defineSystem`, for the system of a file or a new store that names none. */
export function defineDefaultSystem<S extends DefaultSystem>(system: S): S {
  usual = system;
  return defineSystem(system);
}

/** Names systems whose code loads only when `loadSystem` asks for it. Each function imports a call of `defineSystem`. */
export function defineLoaders(byName: Readonly<Record<string, () => Promise<unknown>>>): void {
  for (const [name, load] of Object.entries(byName)) loaders.set(name, load);
}

/** Does nothing unless `name` is that of a system which loads on demand. */
export async function loadSystem(name: unknown): Promise<void> {
  await loaders.get(name as string)?.();
}

/** The system of a file or a new store that names none. */
export function defaultSystem(): DefaultSystem {
  if (!usual) throw new Error('the default system has not been loaded');
  return usual;
}

/**
 * The system of `model`. A custom model gets the default behaviour, whatever its name. Throws if a built-in one's is
 * not loaded.
 */
export function systemOf(model: Model): System {
  const system = byModel.get(model);
  if (!system && isSystemModel(model)) throw new Error(`the system of the model '${model.name}' has not been loaded`);
  return system ?? { name: model.name, title: model.name, models: [model] };
}

/** The built-in model of that name, if its system has been loaded. */
export function findModel(name: string): Model | undefined {
  return [...byModel.keys()].find((model) => model.name === name);
}

/** The names by which a document or a store may ask for a model. */
export function modelNames(): string[] {
  return [...new Set([...defaultSystem().models.map(({ name }) => name), ...loaders.keys()])];
}
