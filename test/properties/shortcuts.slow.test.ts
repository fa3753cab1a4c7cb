// Each way by which a check avoids work, against the plain way.

import fc from 'fast-check';
import ipaddr from 'ipaddr.js';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { NameMap } from '../../src/base/name-map.js';
import { stateOf } from '../../src/core/engine.js';
import { defineModel, Engine, proxmox } from '../../src/index.js';
import { changed } from '../reference/change.js';
import * as reference from '../reference/decide.js';
import { batches, CALLERS, DECLARING, grid, LATER, MODELS, PATHS, replay, SEED, SOON, sampleOf } from './worlds.js';

afterEach(() => vi.useRealTimers());

/** The answers of `can`, once those of `filter`, `whoCan` and an expression have been held to them. */
function answersOf(engine, privilege, context) {
  const can = (subject, path) => engine.can(subject, path, privilege, context);
  const compiled = engine.compile({ check: ['perm', '/vms/{id}', [privilege]] });
  const passing = (ask) => CALLERS.map((subject) => [100, 101, 102].map((id) => ask(subject, id)));
  // The expression goes first, so that it cannot rely on another call to have moved the clock.
  expect(passing((subject, id) => compiled(subject, { id }, context).allowed)).toEqual(
    passing((subject, id) => can(subject, `/vms/${id}`)),
  );
  expect(CALLERS.map((subject) => engine.filter(subject, PATHS, privilege, context))).toEqual(
    CALLERS.map((subject) => PATHS.filter((path) => can(subject, path))),
  );
  expect(PATHS.map((path) => engine.whoCan(path, privilege, context))).toEqual(
    PATHS.map((path) => CALLERS.filter((subject) => can(subject, path)).sort()),
  );
  return grid(can);
}

describe.each([MODELS[0], MODELS[2], DECLARING[0]])('$name', (model) => {
  const privilege = sampleOf(model)[3];
  const forAny = (arbitrary, check) =>
    fc.assert(
      fc.property(batches(model, 60), arbitrary, (history, more) => check(replay(model, history), more)),
      { ...SEED, numRuns: 25 },
    );

  test('a caller expires at their second, and is back if the clock or the expiry moves', () => {
    const expiry = fc.record({
      id: fc.constantFrom(...CALLERS.slice(0, -1)),
      expires: fc.constantFrom(0, SOON, LATER),
    });
    const step = fc.tuple(fc.array(expiry, { maxLength: 3 }), fc.constantFrom(2, SOON - 0.001, SOON, LATER));
    forAny(fc.array(step, { minLength: 4, maxLength: 6 }), ({ engine, config: start }, steps) => {
      let config = start;
      for (const [expiries, time] of steps) {
        const changes = expiries
          .filter(({ id }) => [...config.users, ...config.tokens].some((each) => each.id === id))
          .map((each) => ({ op: each.id.includes('!') ? 'updateToken' : 'updateUser', ...each }));
        engine.apply(changes);
        config = changes.reduce(changed, config);
        vi.setSystemTime(time * 1000);
        expect(answersOf(engine, privilege)).toEqual(
          grid((...asked) => reference.can(config, model, ...asked, privilege)),
        );
      }
      vi.useRealTimers();
    });
  });

  test('many policies, with any facts, decide as the explanation does, which judges each by itself', () => {
    const policy = fc.record({
      effect: fc.constantFrom('allow', 'deny', 'deny'),
      subjects: fc.constantFrom(['*'], ['*'], ['root@pam']),
      paths: fc.subarray(['*', '/vms/10*', '/vms/101/**', '/pool/**', '/nodes/n1', '/**/web'], {
        minLength: 1,
        maxLength: 2,
      }),
      conditions: fc.constantFrom(
        {},
        {},
        {},
        { mfa: false },
        { ip: { except: ['10.0.0.0/8'] } },
        { time: { hour: [0, 12] } },
      ),
    });
    const context = fc.record(
      { mfa: fc.boolean(), ip: fc.constantFrom('10.0.0.1', '11.0.0.1', 'x'), time: fc.constantFrom(0, 5e7) },
      { requiredKeys: [] },
    );
    const asked = fc.tuple(
      fc.array(policy, { maxLength: 12, size: 'max' }),
      fc.array(context, { minLength: 2, maxLength: 3 }),
    );
    forAny(asked, ({ engine }, [policies, contexts]) => {
      engine.apply(
        policies.map((each, at) => ({ op: 'addPolicy', id: `more${at}`, privileges: [privilege], ...each })),
      );
      for (const facts of contexts) {
        const explained = grid((subject, path) => engine.explain(subject, path, privilege, facts).allowed);
        expect(answersOf(engine, privilege, facts)).toEqual(explained);
      }
    });
  });
});

/** Whether `conditions` hold in a context; undefined if it lacks the fact. */
function judgeOf(conditions) {
  const policy = { id: 'p', subjects: ['*'], privileges: ['VM.Audit'], paths: ['*'], conditions };
  const [allowing, denying] = ['allow', 'deny'].map(
    (effect) =>
      new Engine(proxmox, { users: [{ id: 'a@pve' }, { id: 'root@pam' }], policies: [{ ...policy, effect }] }),
  );
  return (context) => {
    const [holds, fails] = [
      allowing.can('a@pve', '/', 'VM.Audit', context),
      denying.can('root@pam', '/', 'VM.Audit', context),
    ];
    return holds === fails ? undefined : holds;
  };
}

test('an address is in a range exactly if ipaddr.js finds it there', () => {
  const octet = fc.constantFrom('0', '1', '10', '127', '128', '255', '255', '256', '01', '00', '', '1e1', '0x1', '١');
  const dotted = fc.array(octet, { minLength: 3, maxLength: 5 }).map((parts) => parts.join('.'));
  const spelled = fc.tuple(fc.constantFrom('', '', '::ffff:', '::FFFF:', '::', ' '), fc.oneof(dotted, fc.ipV4()));
  const addresses = fc.oneof(
    spelled.map((parts) => parts.join('')),
    fc.ipV6(),
    fc.constantFrom('::ffff:a00:1', 'fd00::1', '0.0.0.0'),
  );
  const ranges = [
    '0.0.0.0/0',
    '128.0.0.0/1',
    '10.0.0.0/8',
    '255.255.255.255',
    '::/0',
    'fd00::/8',
    '::ffff:10.0.0.0/104',
    '::ffff:0:0/90',
  ];
  const plain = (address) =>
    address.kind() === 'ipv6' && address.isIPv4MappedAddress() ? address.toIPv4Address() : address;
  for (const range of ranges) {
    const judge = judgeOf({ ip: { cidr: [range] } });
    const [start, length] = ipaddr.parseCIDR(range.includes('/') ? range : `${range}/32`);
    const [base, bits] = length >= 96 ? [plain(start), length - 96] : [start, length];
    const property = fc.property(addresses, (ip) => {
      const isValid = ipaddr.IPv4.isValidFourPartDecimal(ip) || ipaddr.IPv6.isValid(ip);
      const address = isValid && plain(ipaddr.parse(ip));
      expect(judge({ ip })).toBe(address ? address.kind() === base.kind() && address.match(base, bits) : undefined);
    });
    fc.assert(property, { ...SEED, numRuns: 500 });
  }
});

test.each([
  ['Europe/Vienna', '2030-03-31T01:00:00Z', 3],
  ['Asia/Kathmandu', '2030-01-01T03:15:00Z', 9],
  ['Africa/Monrovia', '1960-01-01T09:44:30Z', 9],
])('in %s, the hour starts at %s to the millisecond, whatever was asked before', (zone, start, hour) => {
  const judge = judgeOf({ time: { hour: [hour, hour + 1], zone } });
  const offsets = fc.array(fc.constantFrom(-60_000, -1000, -1, 0, 1, 999, 3_599_999, 3_600_000, Number.NaN, 9e15));
  const property = fc.property(offsets, fc.boolean(), (all, asDate) => {
    const answers = all
      .map((offset) => Date.parse(start) + offset)
      .map((time) => judge({ time: asDate ? new Date(time) : time }));
    expect(answers).toEqual(all.map((offset) => (offset < 9e15 ? offset >= 0 && offset < 3_600_000 : undefined)));
  });
  fc.assert(property, SEED);
});

test.each([1, 4, 5, 255, 256, 257, 400])(
  'a described caller in %i groups has the entries of the first and the last',
  (count) => {
    const ids = Array.from({ length: count }, (_, at) => `g${at}`);
    const engine = new Engine(proxmox, {
      users: [{ id: 'a@pve' }],
      groups: [...ids.map((id) => ({ id })), ...[0, 1, 2, 3, 4].map((at) => ({ id: `own${at}`, members: ['a@pve'] }))],
      entries: [
        { path: '/vms', subject: '@own0', role: 'PVEAuditor' },
        { path: '/vms/100', subject: '@g0', role: 'NoAccess' },
        { path: '/vms/101', subject: `@g${count - 1}`, role: 'NoAccess' },
      ],
    });
    const held = (who) => [100, 101, 102].map((id) => engine.can(who, `/vms/${id}`, 'VM.Audit'));
    expect([held({ id: 'a@pve', groups: ids }), held({ id: 'a@pve' }), held('a@pve')]).toEqual([
      [false, false, true],
      [true, true, true],
      [true, true, true],
    ]);
  },
);

const reading = (config, more) =>
  new Engine(
    defineModel({ privileges: ['Read'], roles: { Reader: ['Read'] }, inheritance: 'replace', ...more }),
    config,
  );

test('a name is answered for by the kernel, and is no other name, whatever its characters', () => {
  const names = fc.string({ unit: fc.constantFrom('a', 'š', 'ÿ', '慡', 'é', '😀'), minLength: 1, maxLength: 3 });
  const property = fc.property(names, names, fc.constantFrom(0, 250), (own, other, padding) => {
    const [id, stranger] = [own, other].map((name) => 'x'.repeat(padding) + name);
    const engine = reading({ users: [{ id }], entries: [{ path: '/', subject: id, role: 'Reader' }] });
    expect([stateOf(engine).kernel.isListed(id), engine.can(stranger, '/a', 'Read')]).toEqual([true, own === other]);
  });
  fc.assert(property, { ...SEED, numRuns: 300 });
});

test('a long path, which is copied in bulk, is read as a short one is, also after the memory has grown', () => {
  const start = `/${'x'.repeat(60)}/`;
  const engine = reading({ users: [{ id: 'u' }], entries: [{ path: `${start}a`, subject: 'u', role: 'Reader' }] });
  const ends = [
    'a',
    'a/b',
    'š',
    'a/é',
    'a/\ud800',
    'a/..',
    `a/${'y'.repeat(960)}`,
    `a/${'y'.repeat(961)}`,
    `a/${'y'.repeat(959)}é`,
  ];
  const answers = () => ends.map((end) => engine.can('u', start + end, 'Read'));
  const before = [answers(), stateOf(engine).kernel.bytes];
  engine.apply(
    Array.from({ length: 20_000 }, (_, at) => ({ op: 'grant', path: `/n/${at}`, subject: 'u', role: 'Reader' })),
  );
  expect(stateOf(engine).kernel.bytes).toBeGreaterThan(before[1]);
  expect([before[0], answers()]).toEqual(Array(2).fill([true, true, false, false, false, false, true, false, false]));
});

test('a path that the model does not declare stays refused, even if the kernel has a node for it', () => {
  const engine = reading(
    { users: [{ id: 'u' }], entries: [{ path: '/docs', subject: 'u', role: 'Reader' }] },
    { paths: ['/docs/{id:int}'] },
  );
  for (const path of ['/docs/7', '/docs/07']) stateOf(engine).kernel.addLink(path, '/docs');
  const answers = () => ['/docs/7', '/docs/07'].map((path) => engine.can('u', path, 'Read'));
  expect([answers(), answers()]).toEqual(Array(2).fill([true, false]));
});

test('a NameMap has what a Map has, also for keys that end alike, and as it grows', () => {
  const key = fc.oneof(
    fc.constantFrom('', 'a', 'ab', 'a-prod', 'b-prod', 'c-prod'),
    fc.nat(60).map((number) => `group${number}`),
  );
  const steps = fc.array(fc.tuple(key, fc.option(fc.nat(3), { nil: undefined }), key), { maxLength: 300, size: 'max' });
  const property = fc.property(steps, (all) => {
    const [cached, plain] = [new NameMap(), new Map()];
    for (const [changed, value, asked] of all) {
      expect(cached.get(changed)).toBe(plain.get(changed));
      cached.set(changed, value);
      plain.set(changed, value);
      expect([cached.get(changed), cached.get(asked)]).toEqual([value, plain.get(asked)]);
    }
  });
  fc.assert(property, SEED);
});

test.each([{}, { paths: ['/docs/{id:int}'] }])('a deny meets every spelling of its path, in the model %o', (more) => {
  const engine = reading(
    {
      users: [{ id: 'u' }],
      entries: ['/docs/7', '/docs/8'].map((path) => ({ path, subject: 'u', role: 'Reader' })),
      policies: [{ id: 'p', effect: 'deny', subjects: ['u'], privileges: ['Read'], paths: ['/docs/7'] }],
    },
    more,
  );
  const spellings = (id) => [`/docs/${id}`, `/docs/${id}/`, `docs/${id}`, `//docs//${id}`, `/docs/${id}`];
  const answers = (id) => spellings(id).map((path) => engine.can('u', path, 'Read'));
  expect([answers(7), answers(8)]).toEqual([Array(5).fill(false), Array(5).fill(true)]);
});

test("a user who takes a removed one's place in the kernel does not get that one's policies", () => {
  const deny = { id: 'p', effect: 'deny', subjects: ['@barred'], privileges: ['Read'], paths: ['/**'] };
  const engine = reading({
    users: [{ id: 'u' }],
    groups: [{ id: 'barred' }],
    entries: [{ path: '/', subject: '*', role: 'Reader' }],
    policies: [deny],
  });
  const place = (name) => stateOf(engine).subjects.get(name).handle;
  const before = [engine.can('u', '/', 'Read'), place('u')];
  engine.apply([{ op: 'removeUser', id: 'u' }]);
  engine.apply([
    { op: 'addUser', id: 'v' },
    { op: 'addMember', group: 'barred', member: 'v' },
  ]);
  expect([before[0], engine.can('v', '/', 'Read'), place('v')]).toEqual([true, false, before[1]]);
});

test('a declared path is a leaf exactly if no form goes on below it', () => {
  const paths = ['/a/.well', '/a/{x}/b', '/n/{id:int}', '/n/{id:int}/f/{rest...}', '/u/{id:uuid}', '/{top}/z'];
  const { rules } = stateOf(reading({}, { paths }));
  const uuid = '0a1b2c3d-0000-4000-8000-00000000000f';
  const segments = ['a', 'b', 'n', 'f', 'u', 'z', '.well', '7', 'x', '~20', uuid, uuid.toUpperCase()];
  const below = (path) => segments.map((each) => `${path}/${each}`).filter((child) => rules.declared.read(child));
  const all = [1, 2, 3].reduce((found) => [...new Set([...found, ...found.flatMap(below)])], below(''));
  expect(all.filter(rules.isLeaf)).toEqual(all.filter((path) => below(path).length === 0));
  expect(all).toEqual(expect.arrayContaining(['/a/.well/b', '/n/7/f/x']));
});

test('a parameter is checked on the path that it makes, whatever lies before and after it', () => {
  const part = fc.stringMatching(/^[a-z][a-z.]{0,8}$/);
  const value = fc.oneof(part, fc.nat(), fc.maxSafeNat(), fc.maxSafeNat().map(String));
  const parts = (minLength) => fc.array(part, { minLength, maxLength: 3 });
  const property = fc.property(parts(1), parts(0), value, value, (before, after, own, other) => {
    const pathOf = (id) => `/${[...before, id, ...after].join('/')}`;
    const engine = reading({ users: [{ id: 'u' }], entries: [{ path: pathOf(own), subject: 'u', role: 'Reader' }] });
    const decide = engine.compile({ check: ['perm', pathOf('{id}'), ['Read']] });
    const missing = `${own}` === `${other}` ? undefined : [{ path: pathOf(other), privilege: 'Read' }];
    expect([decide('u', { id: own }).allowed, decide('u', { id: other }).missing]).toEqual([true, missing]);
  });
  fc.assert(property, { ...SEED, numRuns: 300 });
});

test.each([
  ['its last entry goes', (kernel) => kernel.clearCell('/a', kernel.subjectsOn('/a')[0])],
  ['the nodes move', (kernel) => kernel.reserve(10_000)],
  ['its last link goes', (kernel) => kernel.removeLink('/b', '/c')],
])('the node that was last found is found anew after %s', (_, change) => {
  for (const path of ['/a', '/b', '/c']) {
    const entries = [{ path: '/a', subject: 'u', role: 'Reader' }];
    const engine = reading({ users: [{ id: 'u' }], entries, links: [{ path: '/b', parent: '/c' }] });
    const { kernel, subjects } = stateOf(engine);
    const [subject, roleSet] = [subjects.get('u').handle, kernel.roleSetOn('/a', subjects.get('u').handle)];
    kernel.subjectsOn(path);
    change(kernel);
    kernel.setCell(path, subject, roleSet);
    expect(engine.can('u', path, 'Read')).toBe(true);
  }
});
