// Random histories of changes, over names few enough to collide.

import fc from 'fast-check';
import { defineModel, Engine, PermtreeError, proxmox, segment } from '../../src/index.js';
import { changed } from '../reference/change.js';

export const SEED = { seed: Number(process.env.PERMTREE_SEED ?? 2026), numRuns: 60 };

const USERS = ['ann@pve', 'bob@pve', 'cy@pve', 'root@pam'];
const TOKENS = ['ann@pve!aa', 'ann@pve!bb', 'bob@pve!aa', 'root@pam!aa'];
const GROUPS = ['g0', 'g1', 'g2', 'g3', 'g4', 'g5'];
const POLICIES = ['p0', 'p1', 'p2'];
const POOLS = ['dev', 'dev/web', 'prod'];
const OBJECTS = ['/vms/100', '/vms/101', '/vms/1000', '/storage/a-name-too-long-to-be-inline'];
const LINKABLE = ['/', '/vms', '/storage', '/nodes', '/nodes/n1', ...OBJECTS];
const ENTRY_PATHS = [...LINKABLE, '/pool', ...POOLS.map((id) => `/pool/${id}`)];

const UUID = 'abcdef01-2345-6789-abcd-ef0123456789';
/** Only a model that declares its paths has the last. */
const DECLARED = [`/docs/${UUID}`, `/docs/${UUID}/web`, `/storage/${segment('Müller & Co/..')}`];
const GLOBS = ['/**', '/vms/*', '/vms/10*', '/pool/**', '/vms/100', '/**/web', '/vms/101/**', '/**/*0*/**/d*k'];

/** In Unix seconds. */
export const [SOON, LATER] = [2 ** 36, 2 ** 37];

export const CALLERS = [...USERS, ...TOKENS, 'nobody@pve'];
export const PATHS = [
  ...ENTRY_PATHS,
  '/vms/10',
  '/vms/100/disk',
  '/pool/devel',
  '/elsewhere/deep',
  '/vms/102',
  ...DECLARED,
  `/docs/${UUID.toUpperCase()}`,
];

const custom = (inheritance, more) => {
  const privileges = Array.from({ length: 100 }, (_, index) => `P${index}`);
  const roles = { Low: privileges.slice(0, 20), Odd: privileges.filter((_, index) => index % 2), Empty: [] };
  return defineModel({ name: inheritance, privileges, roles, inheritance, superusers: ['root@pam'], ...more });
};

export const MODELS = [proxmox, custom('replace'), custom('cumulative')];

const FORMS = ['/vms/{id:int}/{rest...}', '/storage/{name}', '/nodes/{name}', '/pool/{name...}', '/docs/{id:uuid}/web'];
export const DECLARING = ['replace', 'cumulative'].map((inheritance) =>
  custom(inheritance, { name: `declared ${inheritance}`, paths: FORMS, delegation: 'P15' }),
);

/** Some from each of the first words, and the last. */
export const sampleOf = ({ privileges }) => [0, 14, 15, 25, 30, 43, -1].map((index) => privileges.at(index));

export function change(model) {
  const pick = (items) => fc.constantFrom(...items);
  const op = (ops, fields) => fc.record({ op: pick(ops), ...fields });
  const groups = GROUPS.map((id) => `@${id}`);
  const builtIn =
    model === proxmox ? ['NoAccess', 'PVEAuditor', 'PVEVMUser', 'Administrator'] : Object.keys(model.roles);
  const comment = fc.string({ unit: pick([...' a:%,\n\t\u00a0é管😀', '%41']), maxLength: 4 });
  const expires = pick([0, 0, 0, 1, 2 ** 37]);
  const declared = model.paths ? DECLARED : [];
  const entry = {
    path: pick([...ENTRY_PATHS, ...declared]),
    subject: pick([...USERS.slice(0, 3), ...TOKENS, ...groups, '*']),
    role: pick([...builtIn, 'R1', 'R2']),
    propagate: fc.boolean(),
  };
  const weighted = [
    [19, op(['grant'], entry)],
    [5, op(['grant'], { ...entry, expires: pick([1, SOON, LATER]) })],
    [
      1,
      op(['move'], {
        from: pick([...OBJECTS, '/nodes/n1', '/vms']),
        to: pick(['/vms/102', '/vms/101', '/nodes/n2', '/nodes']),
      }),
    ],
    [1, op(['removeTree'], { path: pick([...OBJECTS, '/nodes', '/pool/dev/web']) })],
    [4, op(['revoke'], entry)],
    [
      2,
      op(['addPolicy'], {
        id: pick(POLICIES),
        effect: pick(['allow', 'deny']),
        subjects: fc.subarray([...USERS, ...TOKENS, '@g0', '@g1', '*'], { maxLength: 2 }),
        roles: fc.subarray([builtIn[1], 'R1']),
        privileges: fc.oneof(fc.constant(['*']), fc.subarray(sampleOf(model), { minLength: 1 })),
        paths: fc.subarray([...GLOBS, ...declared.slice(0, 1)], { minLength: 1, maxLength: 3 }),
        conditions: pick([{}, { mfa: true }]),
      }),
    ],
    [
      6,
      op(['addMember', 'addMember', 'removeMember'], {
        group: pick(GROUPS),
        member: pick([...USERS, ...USERS, ...groups]),
      }),
    ],
    [4, op(['addToPool', 'addToPool', 'removeFromPool'], { pool: pick(POOLS), path: pick(OBJECTS) })],
    [3, op(['link', 'link', 'unlink'], { path: pick([...LINKABLE, ...declared]), parent: pick(LINKABLE) })],
    [1, op(['addUser', 'updateUser'], { id: pick(USERS), enabled: pick([true, true, false]), expires, comment })],
    [1, op(['addToken', 'updateToken'], { id: pick(TOKENS), privsep: fc.boolean(), expires, comment })],
    [1, op(['addGroup', 'updateGroup'], { id: pick(GROUPS), comment })],
    [1, op(['addPool', 'updatePool'], { id: pick(POOLS), comment })],
    [2, op(['addRole', 'updateRole'], { id: pick(['R1', 'R2']), privileges: fc.subarray(sampleOf(model)) })],
    [
      2,
      fc.oneof(
        op(['removePolicy'], { id: pick(POLICIES) }),
        op(['removeUser'], { id: pick(USERS) }),
        op(['removeToken'], { id: pick(TOKENS) }),
        op(['removeGroup'], { id: pick(GROUPS) }),
        op(['removePool'], { id: pick(POOLS) }),
        op(['removeRole'], { id: pick(['R1', 'R2']) }),
      ),
    ],
  ];
  return fc.oneof(...weighted.map(([weight, arbitrary]) => ({ weight, arbitrary })));
}

export const batches = (model, count = 120) =>
  fc.array(fc.array(change(model), { minLength: 1, maxLength: 3 }), { maxLength: count, size: 'max' });

/** Applies each batch that the engine accepts, both to it and to the reference's config. */
export function replay(model, history) {
  let config = {
    users: USERS.map((id) => ({ id, enabled: true, expires: 0 })),
    tokens: TOKENS.map((id) => ({ id, privsep: true, expires: 0 })),
    groups: GROUPS.map((id, index) => ({ id, members: USERS.slice(0, index < 4 ? 1 + (index % 3) : 0) })),
    pools: POOLS.map((id) => ({ id, members: [] })),
    roles: [{ id: 'R1', privileges: [] }],
    entries: [],
    links: [],
    policies: [],
  };
  const engine = new Engine(model, config);
  for (const batch of history) if (accepts(engine, batch)) config = batch.reduce(changed, config);
  return { engine, config };
}

export function accepts(engine, batch) {
  try {
    engine.apply(batch);
    return true;
  } catch (error) {
    if (error instanceof PermtreeError) return false;
    throw error;
  }
}

/** Everything that the engine grants, by caller and path. */
export const grid = (permissions) => CALLERS.map((subject) => PATHS.map((path) => permissions(subject, path)));
