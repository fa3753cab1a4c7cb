// The spelling of an engine that comes without its export, as from a store or a document.

import type { Model } from '../engine/model.js';
import type { Engine } from '../engine.js';
import type { Spelling } from './importer.js';

interface Loader {
  readonly model: () => Promise<Model>;
  readonly spelling: () => Promise<{ spellingOf: (engine: Engine) => Spelling }>;
}

const LOADERS: ReadonlyMap<string, Loader> = new Map(
  Object.entries<Loader>({
    opennebula: {
      model: async () => (await import('./opennebula/model.js')).opennebula,
      spelling: () => import('./opennebula/spelling.js'),
    },
    ovirt: {
      model: async () => (await import('./ovirt/model.js')).ovirt,
      spelling: () => import('./ovirt/spelling.js'),
    },
    vergeos: {
      model: async () => (await import('./vergeos/model.js')).vergeos,
      spelling: () => import('./vergeos/spelling.js'),
    },
    openidcs: {
      model: async () => (await import('./openidcs/model.js')).openidcs,
      spelling: () => import('./openidcs/spelling.js'),
    },
  }),
);

/** The spelling of a built-in model that has one. A custom model has none, whatever its name. */
export async function spellingFor(engine: Engine): Promise<Spelling> {
  const loader = LOADERS.get(engine.model.name);
  if (!loader || (await loader.model()) !== engine.model) return {};
  return (await loader.spelling()).spellingOf(engine);
}
