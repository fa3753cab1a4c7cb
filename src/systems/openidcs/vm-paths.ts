import { GlanceMap } from '../../base/glance-map.js';
import type { Journal } from '../../base/journal.js';
import { vmPath } from './resources.js';
import type { Vm } from './world.js';

/** A shortcut from `vm:NAME` to its path, which builds no string. */
export class VmPaths {
  readonly #paths = new GlanceMap<string>();
  readonly #journal: Journal;

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  /** A table takes a record out before it puts in the next of that name, so the opposite step undoes each. */
  put(vm: Vm, present: boolean): void {
    // `join` makes a flat string, which is compared fastest.
    const resource = ['vm', vm.name].join(':');
    const path = vmPath(vm);
    this.#journal.record(() => this.#paths.set(resource, present ? undefined : path));
    this.#paths.set(resource, present ? path : undefined);
  }

  get(resource: string): string | undefined {
    return typeof resource === 'string' ? this.#paths.get(resource) : undefined;
  }
}
