// The calls about permissions, tasks, pools and the cluster's resources.

import type { Filter } from '../../../api-spec/api-spec.js';
import type { CallParams } from '../../../api-spec/router.js';
import { poolPath, userOfToken } from '../../../core/index.js';
import { type Ask, asked, existing, on, perm } from './asks.js';
import type { Rule, Rules } from './rule.js';
import { guestIdOf, nameOf } from './values.js';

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

/** A user owns their tokens' tasks too. */
function task(privilege: string): Rule {
  return {
    reads: '',
    asks: (call) => {
      const owner = call.read('upid', (upid) => UPID.exec(upid)?.[2]) ?? '';
      if (owner !== '' && [owner, userOfToken(owner)].includes(call.question.subject)) return [];
      return asked("someone else's task", () => on(`/nodes/${call.name('node')}`, privilege));
    },
  };
}

const pooling: Rule = {
  reads: 'poolid vms storage allow-move delete',
  asks: (call) => {
    const pool = call.poolIn('poolid');
    const guests = call.list('vms', (id) => `/vms/${guestIdOf(id)}`);
    const modify = (path: string): Ask => ({ check: ['perm-modify', path] });
    const present = (call.flag('allow-move') ? guests : []).map((path) => call.question.pools.of(path));
    const left = present.flat().filter((path) => path !== poolPath(pool ?? ''));
    const isUnsure = call.host.lacksPools && present.some((pools) => pools.length === 0);
    return [
      ...existing(call, pool),
      ...asked('vms', () => guests.map(modify)),
      ...asked('storage', () => call.list('storage', (name) => modify(`/storage/${nameOf(name)}`))),
      ...asked('allow-move', () => left.flatMap((path) => on(path, 'Pool.Allocate'))),
      ...(isUnsure
        ? [{ unknown: "Which pool a guest is in now is not known: each pool's members would settle it." }]
        : []),
    ];
  },
};

export const CLUSTER: Rules = {
  'GET /access/permissions': {
    reads: 'userid',
    asks: (call) => {
      const { subject } = call.question;
      const about = call.read('userid', String) ?? subject;
      return [about, userOfToken(about)].includes(subject) ? [] : asked('userid', () => on('/access', 'Sys.Audit'));
    },
  },
  'GET /nodes/{node}/tasks/{upid}/status': task('Sys.Audit'),
  'GET /nodes/{node}/tasks/{upid}/log': task('Sys.Audit'),
  'DELETE /nodes/{node}/tasks/{upid}': task('Sys.Modify'),
  'PUT /pools': pooling,
  'PUT /pools/{poolid}': pooling,
  'GET /cluster/resources': {
    reads: 'type',
    asks: (call) => {
      const wanted = RESOURCES.filter(({ type }) => type !== undefined && type === call.name('type'));
      return [{ filters: (wanted.length > 0 ? wanted : RESOURCES).map(({ items, check }) => ({ items, check })) }];
    },
  },
};

export function asOwnTask(
  params: CallParams,
  isOwn: (task: string, owner: string) => boolean,
  caller: string,
): CallParams {
  const [upid, start, owner = ''] = (typeof params.upid === 'string' && UPID.exec(params.upid)) || [];
  return upid !== undefined && isOwn(upid, owner) ? { ...params, upid: `${start}${caller}:` } : params;
}
