import { type Engine, isNamed, viewOf } from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import { createResourceNames } from './names.js';
import { readInventory } from './translate/inventory.js';

/** The names in a config that comes without its world. Any path that the config names is known too. */
export function createConfigNames(engine: Engine): Partial<Names> {
  const inventory = readInventory(viewOf(engine));
  return createResourceNames(inventory, (path) => isNamed(viewOf(engine), path));
}
