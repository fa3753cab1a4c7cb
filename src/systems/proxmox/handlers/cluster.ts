// The rules for calls about permissions, tasks, pools and the cluster's resources.

import type { Filter } from '../../../api-spec/api-spec.js';
import type { CallParams } from '../../../api-spec/router.js';
import { poolPath, userOfToken } from '../../../core/index.js';
import { type Check, checksFor, needs, needsPool, perm } from './checks.js';
import type { HandlerRule, HandlerRules } from './rule.js';
import { parseGuestId, parseName } from './values.js';

/** `UPID:NODE:PID:START:TIME:TYPE:ID:OWNER:`. */
const UPID = /^(UPID:[^:]+(?::[\dA-F]+){3}:[^:]+:[^:]*:)([^:]+):$/i;

/** What `/cluster/resources` lists, by the value of `type` that asks for it. */
const RESOURCES: readonly (Filter & { readonly type?: string })[] = [
  { type: 'vm', items: 'guests', check: perm('/vms/{vmid}', 'VM.Audit') },
  { type: 'storage', items: 'storages', check: perm('/storage/{storage}', 'Datastore.Audit') },
  { items: 'pools', check: perm('/pool/{pool}', 'Pool.Audit') },
  { type: 'node', items: "nodes' figures", check: perm('/nodes/{node}', 'Sys.Audit') },
  { type: 'sdn', items: 'zones', check: perm('/sdn/zones/{zone}', 'SDN.Audit') },
];

/** Someone else's task takes `privilege` on the node. A user also owns their tokens' tasks. */
function taskRule(privilege: string): HandlerRule {
  return {
    reads: '',
    checks: (call) => {
      const owner = call.read('upid', (upid) => UPID.exec(upid)?.[2]) ?? '';
      if (owner !== '' && [owner, userOfToken(owner)].includes(call.question.subject)) return [];
      return checksFor("someone else's task", () => needs(`/nodes/${call.name('node')}`, privilege));
    },
  };
}

const updatePoolRule: HandlerRule = {
  reads: 'poolid vms storage allow-move delete',
  checks: (call) => {
    const pool = call.poolId('poolid');
    const guests = call.list('vms', (id) => `/vms/${parseGuestId(id)}`);
    const modify = (path: string): Check => ({ check: ['perm-modify', path] });
    const present = (call.flag('allow-move') ? guests : []).map((path) => call.question.pools.of(path));
    const left = present.flat().filter((path) => path !== poolPath(pool ?? ''));
    const isUnsure = call.host.lacksPools && present.some((pools) => pools.length === 0);
    return [
      ...needsPool(call, pool),
      ...checksFor('vms', () => guests.map(modify)),
      ...checksFor('storage', () => call.list('storage', (name) => modify(`/storage/${parseName(name)}`))),
      ...checksFor('allow-move', () => left.flatMap((path) => needs(path, 'Pool.Allocate'))),
      ...(isUnsure
        ? [{ unknown: "Which pool a guest is in now is not known: each pool's members would settle it." }]
        : []),
    ];
  },
};

/** By endpoint. */
export const CLUSTER_RULES: HandlerRules = {
  'GET /access/permissions': {
    reads: 'userid',
    checks: (call) => {
      const { subject } = call.question;
      const about = call.read('userid', String) ?? subject;
      return [about, userOfToken(about)].includes(subject)
        ? []
        : checksFor('userid', () => needs('/access', 'Sys.Audit'));
    },
  },
  'GET /nodes/{node}/tasks/{upid}/status': taskRule('Sys.Audit'),
  'GET /nodes/{node}/tasks/{upid}/log': taskRule('Sys.Audit'),
  'DELETE /nodes/{node}/tasks/{upid}': taskRule('Sys.Modify'),
  'PUT /pools': updatePoolRule,
  'PUT /pools/{poolid}': updatePoolRule,
  'GET /cluster/resources': {
    reads: 'type',
    checks: (call) => {
      const wanted = RESOURCES.filter(({ type }) => type !== undefined && type === call.name('type'));
      return [{ filters: (wanted.length > 0 ? wanted : RESOURCES).map(({ items, check }) => ({ items, check })) }];
    },
  },
};

/** `params`, with `caller` as the owner in the task id if `isOwn` accepts the task. */
export function asOwnTask(
  params: CallParams,
  isOwn: (taskRule: string, owner: string) => boolean,
  caller: string,
): CallParams {
  const [upid, start, owner = ''] = (typeof params.upid === 'string' && UPID.exec(params.upid)) || [];
  return upid !== undefined && isOwn(upid, owner) ? { ...params, upid: `${start}${caller}:` } : params;
}
