// How a resource's type and id name a path. A spelling that would miss the object's own entries is refused.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { catalogOf } from '../../engine/model.js';
import { checkedPath, invalidPath, isSegment, segmentsOf } from '../../engine/path.js';
import type { Engine } from '../../engine.js';
import { fillTemplate, parseTemplate } from '../../expression/template.js';
import { openidcs } from '../../models/openidcs/model.js';
import { type ObjectType, requireType } from '../../models/opennebula/catalog.js';
import { opennebula } from '../../models/opennebula/model.js';
import { ovirt } from '../../models/ovirt/model.js';
import { objectIdOf, objectPath } from '../../models/ovirt/paths.js';
import { isProxmox } from '../../models/proxmox/model.js';
import { spellingFor } from '../../models/spellings.js';
import { declaredResources } from './declared-resources.js';
import { type Entity, PATH, type Resources } from './messages.js';

export async function resourcesOf(engine: Engine): Promise<Resources> {
  const { model } = engine;
  const { rules } = catalogOf(model);
  if (rules.declared) return declaredResources(engine);
  const { pathOf: respelled = (path: string): string => path } = await spellingFor(engine);
  const spelled = model === opennebula ? (path: string): string => ofKnownType(respelled(path)) : respelled;
  const whole = parseTemplate('{id}', rules);

  function wholePath(id: string): string {
    const path = fillTemplate(whole, { id: checkedPath(id) });
    if (typeof path !== 'string') throw invalidPath(id, 'it spells a number in a way that would miss its entries');
    const misspelt = isProxmox(model) ? rules.newPathProblem(path.split('/', 2).join('/')) : undefined;
    if (misspelt !== undefined) throw invalidPath(id, misspelt);
    return spelled(path);
  }

  /** `/vm/100` would inherit from `/`, and miss a NoAccess on `/vms/100`. So the model must know the path. */
  function below({ type, id }: Entity): string {
    const path = `/${type}/${id}`;
    const isOneName = isSegment(id) || (rules.nestingParents.includes(`/${type}`) && isSegments(id));
    if (!isOneName || !isSegments(type)) throw invalidPath(path, 'the type or the id is malformed');
    const problem = rules.newPathProblem(path);
    if (problem !== undefined) throw invalidPath(path, problem);
    return spelled(path);
  }

  return {
    pathOf(resource) {
      const { type, id } = resource;
      if (type === PATH) return wholePath(id);
      if (model === openidcs && (type === 'vm' || type === 'host')) return spelled(`${type}:${id}`);
      if (model === ovirt && type === 'object') return spelled(objectPath(id));
      if (model !== openidcs && model !== ovirt) return below(resource);
      const types = model === ovirt ? "'object'" : "'vm', 'host'";
      throw new PermtreeError('unknown-object', `the type is ${types} or '${PATH}', not ${quote(type)}`);
    },
    idOf(type, path) {
      if (type === PATH) return path;
      if (model === ovirt) return type === 'object' && path !== '/' ? objectIdOf(path.slice(1)) : undefined;
      if (model === openidcs) return OPENIDCS_IDS.get(type)?.exec(path)?.[1];
      const parent = model === opennebula ? respelled(`/${segmentsOf(type)[0]}`) : `/${type}`;
      return path.startsWith(`${parent}/`) ? path.slice(parent.length + 1) : undefined;
    },
  };
}

/** OpenNebula's engine takes any path, but `/VMS/7` would inherit from `/`, and miss the lock on `/VM/7`. */
function ofKnownType(path: string): string {
  const [type] = segmentsOf(path);
  if (type !== undefined && type !== 'acl') requireType(type as ObjectType);
  return path;
}

function isSegments(text: string): boolean {
  return isSegment(text) || text.split('/').every(isSegment);
}

const OPENIDCS_IDS = new Map([
  ['host', /^\/hosts\/([^/]+)$/],
  ['vm', /^\/hosts\/[^/]+\/vms\/([^/]+)$/],
]);
