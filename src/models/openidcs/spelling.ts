import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { normalForm, segmentsOf } from '../../engine/path.js';
import { type Engine, stateOf } from '../../engine.js';
import type { Names } from '../names.js';
import { type Inventory, NOWHERE, resourcePath } from './resources.js';
import { inventoryIn } from './translate/inventory.js';

const IDS = new Map([
  ['host', /^\/hosts\/([^/]+)$/],
  ['vm', /^\/hosts\/[^/]+\/vms\/([^/]+)$/],
]);

/** Takes a resource, such as `vm:NAME`, or a path. Users go by their names in the engine already. */
export function spellingOf(engine: Engine): Partial<Names> {
  return {
    pathOf: (typed) => pathOf(inventoryIn(stateOf(engine)), typed),
    pathOfResource(type, id) {
      if (IDS.has(type)) return pathOf(inventoryIn(stateOf(engine)), `${type}:${id}`);
      throw new PermtreeError('unknown-object', `the type is 'vm', 'host' or 'path', not ${quote(type)}`);
    },
    resourceAt: (type, path) => IDS.get(type)?.exec(path)?.[1],
  };
}

function pathOf(inventory: Inventory, typed: string): string {
  if (/^(?:vm|host):/.test(typed)) {
    const path = resourcePath(inventory, typed);
    if (path !== NOWHERE) return path;
    throw new PermtreeError('unknown-object', `unknown resource ${quote(typed)}`);
  }
  // To the engine, a VM's name under another host is another VM, which has no owner and no ACL.
  const [, , kind, name] = segmentsOf(typed);
  if (kind !== 'vms' || name === undefined || resourcePath(inventory, `vm:${name}`) === normalForm(typed)) return typed;
  throw new PermtreeError('unknown-object', `no VM is at ${quote(typed)}; name it as ${quote(`vm:${name}`)}`);
}
