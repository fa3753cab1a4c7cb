// What is known of each endpoint's handler, whichever spec the endpoint comes from. A host's own spec marks only some
// of the handlers that check more or filter a list, so its descriptions are not relied on.

import { type Endpoint, formatEndpoint } from '../../../api-spec/api-spec.js';
import { builtInSpec } from '../../../api-spec/packaged.js';
import type { Model, Permissions } from '../../../core/index.js';
import type { KnownEndpoint } from '../../../system-api/handlers.js';
import { proxmox8 } from '../model.js';
import { getOwn } from './call.js';
import { perm } from './checks.js';
import { CONTAINER, VM } from './rule.js';
import { RULES } from './rules.js';
import { UNCHECKED } from './unchecked.js';

/** The handlers that refuse nobody, but may filter their reply in a way that no spec's `filters` state. */
const FILTERED_LISTS = [
  '/access/tfa',
  '/cluster/backup-info/not-backed-up',
  '/cluster/backup/{id}/included_volumes',
  '/cluster/firewall/refs',
  '/cluster/log',
  '/cluster/metrics/export',
  '/cluster/notifications/matcher-field-values',
  '/cluster/options',
  '/cluster/sdn/controllers',
  '/cluster/sdn/dns',
  '/cluster/sdn/fabrics/all',
  '/cluster/sdn/fabrics/fabric',
  '/cluster/sdn/fabrics/node',
  '/cluster/sdn/fabrics/node/{fabric_id}',
  '/cluster/sdn/ipams',
  '/cluster/sdn/ipams/{ipam}/status',
  '/cluster/tasks',
  '/nodes',
  '/nodes/{node}/capabilities/qemu/cpu',
  '/nodes/{node}/network',
  '/nodes/{node}/sdn/zones/{zone}/bridges',
  '/nodes/{node}/subscription',
  `${CONTAINER}/firewall/refs`,
  `${VM}/cloudinit/dump`,
  `${VM}/firewall/refs`,
].map((path) => `GET ${path}`);

/** The endpoints whose rule only says which lists they filter. */
const FILTERING = ['GET /cluster/resources', 'GET /nodes/{node}/storage/{storage}/content'];

const MAY_BE_FILTERED = 'The reply leaves out what the caller may not see.';
const HAS_RULE = "What else it takes depends on the call's parameters, or on its guest.";
const NOT_KNOWN = 'What its handler checks is not known.';

let builtIn: ReadonlyMap<string, Endpoint> | undefined;

/** `endpoint` as the release of `model` has it, with what is known of its handler. */
export function describeEndpoint(endpoint: Endpoint, model: Model): KnownEndpoint {
  builtIn ??= new Map(builtInSpec().endpoints.map((each) => [formatEndpoint(each), each]));
  const name = formatEndpoint(endpoint);
  const ours = builtIn.get(name);
  const { description: theirs, ...declared } = endpoint.permissions;
  const known = {
    ...endpoint,
    permissions: declared,
    filters: endpoint.filters ?? ours?.filters,
    handlerCheck: endpoint.handlerCheck ?? ours?.handlerCheck,
  };
  // If the host lets in anyone where the built-in spec has a check, the handler is likely to make that check.
  const isKnown = ours !== undefined && (declared.user !== 'all' || ours.permissions.user !== undefined);
  const description = isKnown ? ours.permissions.description : theirs;
  const beyond = FILTERED_LISTS.includes(name)
    ? { cut: description ?? MAY_BE_FILTERED }
    : { doubt: handlerDoubt(endpoint, description, isKnown) };
  return { ...known, ...beyond, ...(model === proxmox8 && pve8Overrides(name, declared)) };
}

/** What else may refuse a call. The built-in specs have a `description` for every handler that checks more. */
function handlerDoubt(endpoint: Endpoint, description: string | undefined, isBuiltIn: boolean): string | undefined {
  const name = formatEndpoint(endpoint);
  if (FILTERING.includes(name) || getOwn(UNCHECKED, endpoint.path)?.split(' ').includes(endpoint.method))
    return undefined;
  if (getOwn(RULES, name)) return description ?? HAS_RULE;
  return isBuiltIn ? description : (description ?? NOT_KNOWN);
}

/** The fields in which the endpoint differs on PVE 8.4. */
function pve8Overrides(name: string, declared: Permissions): Partial<KnownEndpoint> {
  const declaring = (path: string, privilege: string): Pick<Endpoint, 'permissions'> => ({
    permissions: { check: perm(path, privilege), allowtoken: declared.allowtoken },
  });
  if (name.includes(`${VM}/agent`) && declared.check) return declaring('/vms/{vmid}', 'VM.Monitor');
  switch (name) {
    case `POST ${VM}/monitor`:
      return { ...declaring('/vms/{vmid}', 'VM.Monitor'), doubt: 'All but help and info take Sys.Modify on /.' };
    case 'POST /cluster/replication':
    case 'PUT /cluster/replication/{id}':
    case 'DELETE /cluster/replication/{id}':
    case 'POST /nodes/{node}/replication/{id}/schedule_now':
      return { ...declaring('/storage', 'Datastore.Allocate'), doubt: undefined };
    case 'GET /nodes/{node}/replication':
      return { doubt: 'It takes VM.Audit on every guest that has a job on the node.' };
    case 'POST /nodes/{node}/termproxy':
    case 'GET /nodes/{node}/vncwebsocket':
      return { permissions: { ...declared, allowtoken: false } };
    default:
      return {};
  }
}
