import { newEnforcer, newModelFromString, StringAdapter } from 'casbin';
import { proxmox } from 'permtree';
import type { Estate } from '../estate.js';
import { type Baseline, groupsByUser, peer, poolByVm } from './baseline.js';

const MODEL = `
[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act, eft
[role_definition]
g = _, _
g2 = _, _
g3 = _, _
[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))
[matchers]
m = g2(r.obj, p.obj) && g(r.sub, p.sub) && (p.eft == "deny" || g3(r.act, p.act))
`;

/** `enforceSync`, with role hierarchies for groups, for the tree and its pools, and for the privileges of roles. */
export async function casbin(estate: Estate): Promise<Baseline> {
  const policy = [
    ...estate.config.entries.map(
      (e) => `p, ${e.subject}, ${e.path}, ${e.role}, ${e.role === 'NoAccess' ? 'deny' : 'allow'}`,
    ),
    ...[...groupsByUser(estate)].flatMap(([user, groups]) => groups.map((group) => `g, ${user}, ${group}`)),
    'g2, /vms, /',
    ...estate.vms.map((vm) => `g2, ${vm}, /vms`),
    ...Array.from(poolByVm(estate), ([vm, pool]) => `g2, ${vm}, ${pool}`),
    ...Object.entries(proxmox.roles).flatMap(([role, held]) => held.map((privilege) => `g3, ${privilege}, ${role}`)),
  ];
  const enforcer = await newEnforcer(newModelFromString(MODEL), new StringAdapter(policy.join('\n')));
  return peer(estate, (subject, path, privilege) => enforcer.enforceSync(subject, path, privilege));
}
