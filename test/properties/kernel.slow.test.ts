// The kernel's tables and its reading of paths, at sizes and with strings that the small worlds never reach.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stateOf } from '../../src/core/engine.js';
import { defineModel, Engine } from '../../src/index.js';
import { SEED } from './worlds.js';

const modelOf = (inheritance) => defineModel({ privileges: ['Read'], roles: { Reader: ['Read'] }, inheritance });
const users = Array.from({ length: 300 }, (_, index) => `u${index}`);
const fresh = (inheritance = 'replace') => new Engine(modelOf(inheritance), { users: users.map((id) => ({ id })) });
const bytesOf = (engine) => stateOf(engine).kernel.bytes;

test.each(['replace', 'cumulative'])('tables hold what was put in them as they grow and shrink (%s)', (inheritance) => {
  const engine = fresh(inheritance);
  const pathOf = (n) => (n % 2 ? `/n/${n}` : `/a-longer-path/${n % 7}/${n}`);
  const picks = fc.sample(fc.tuple(fc.noBias(fc.nat(299)), fc.noBias(fc.nat(3000)), fc.boolean()), {
    ...SEED,
    numRuns: 6000,
  });
  const entries = picks.map(([user, n, busy]) => ({
    path: pathOf(busy ? n % 5 : n),
    subject: users[user],
    role: 'Reader',
  }));
  const links = entries.map(({ path }, index) => ({ path: `/linked/${index % 2000}`, parent: path }));
  const held = new Set();
  const linked = new Map();

  for (const [grants, step] of [
    [true, 1],
    [false, 2],
    [true, 6],
    [false, 3],
    [false, 1],
    [true, 5],
  ]) {
    for (let index = 0; index < entries.length; index += step) {
      const [entry, link] = [entries[index], links[index]];
      engine.apply([
        { op: grants ? 'grant' : 'revoke', ...entry },
        { op: grants ? 'link' : 'unlink', ...link },
      ]);
      held[grants ? 'add' : 'delete'](`${entry.subject} ${entry.path}`);
      linked
        .set(link.path, linked.get(link.path) ?? new Set())
        .get(link.path)
        [grants ? 'add' : 'delete'](link.parent);
    }
    expect(entries.map(({ subject, path }) => engine.can(subject, path, 'Read'))).toEqual(
      entries.map(({ subject, path }) => held.has(`${subject} ${path}`)),
    );
    const paths = entries.map(({ path }) => path);
    expect(engine.filter('u7', paths, 'Read')).toEqual(paths.filter((path) => held.has(`u7 ${path}`)));
    expect(entries.map(({ subject }, index) => engine.can(subject, links[index].path, 'Read'))).toEqual(
      entries.map(({ subject }, index) =>
        [...linked.get(links[index].path)].some((at) => held.has(`${subject} ${at}`)),
      ),
    );
  }
});

test('any string is read as the path that it spells, or refused', () => {
  const engine = fresh();
  engine.apply([
    { op: 'grant', path: '/', subject: 'u0', role: 'Reader' },
    { op: 'grant', path: '/a/1', subject: 'u1', role: 'Reader', propagate: false },
  ]);
  // U+012F, U+0161 and U+0131 have the low bytes of '/', 'a' and '1'.
  const unit = fc.constantFrom(...'///aa11.._-Z \0*\n@[`{:\x7f\xaf\u012f\u0161\u0131', '\ud800', '/a/1');
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 6 }), (path) => {
      const segments = path.split('/').filter(Boolean);
      const valid = path !== '' && segments.every((segment) => /^[\w.-]+$/.test(segment) && !/^\.\.?$/.test(segment));
      expect(engine.can('u0', path, 'Read')).toBe(valid);
      expect(engine.can('u1', path, 'Read')).toBe(segments.join('/') === 'a/1');
      const padded = [path, `${path}/${'x'.repeat(44 + (path.length % 8))}`, '/a/1'];
      expect(engine.filter('u0', padded, 'Read')).toEqual(padded.filter((each) => engine.can('u0', each, 'Read')));
      expect(engine.explain('u0', path, 'Read').reason).toBe(valid ? 'granted' : 'malformed-path');
    }),
    { ...SEED, numRuns: 20_000 },
  );
});

test('exactly the letters, digits and . _ - may stand in a segment', () => {
  const engine = fresh();
  engine.apply([{ op: 'grant', path: '/', subject: 'u0', role: 'Reader' }]);
  const all = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code));
  expect(all.filter((character) => engine.can('u0', `/x${character}`, 'Read')).join('')).toBe(
    '-./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz',
  );
});

test('a name is told from every name that shares its start, its low bytes or its padding', () => {
  const names = [1, 11, 12, 13, 27, 28, 29, 255].map((length) => 'a'.repeat(length));
  const entries = names.map((subject) => ({ path: `/${subject.length}`, subject, role: 'Reader' }));
  const engine = new Engine(modelOf('replace'), { users: names.map((id) => ({ id })), entries });
  const lookalikes = (name) => [name, `${name}\0`, `${name}b`, name.slice(1), `\u0161${name.slice(1)}`, [name]];
  expect(entries.map(({ path, subject }) => lookalikes(subject).map((name) => engine.can(name, path, 'Read')))).toEqual(
    names.map(() => [true, false, false, false, false, false]),
  );
});

test('each of many users is found by name until it is disabled or removed, and so are its many groups', () => {
  const many = Array.from({ length: 150_000 }, (_, index) => `u${index}`);
  const groups = Array.from({ length: 11 }, (_, size) => ({
    id: `g${size}`,
    members: many.filter((_, n) => n % 11 >= size),
  }));
  const entries = [4, 5, 9].map((size) => ({ path: `/g${size}`, subject: `@g${size}`, role: 'Reader' }));
  const engine = new Engine(modelOf('replace'), { users: many.map((id) => ({ id })), groups, entries });
  engine.apply(
    many.flatMap((id, n) => [{ op: 'removeUser', id }, { op: 'updateUser', id, enabled: false }, []][n % 3]),
  );
  const wrong = many.filter((id, n) =>
    [4, 5, 9].some((size) => engine.can(id, `/g${size}`, 'Read') !== (n % 3 === 2 && n % 11 >= size)),
  );
  expect(wrong).toEqual([]);
});

test.each(['replace', 'cumulative'])('a check never grows memory (%s)', (inheritance) => {
  const engine = fresh(inheritance);
  engine.apply([{ op: 'grant', path: '/', subject: 'u0', role: 'Reader' }]);
  const before = bytesOf(engine);
  for (let n = 0; n < 200_000; n++) engine.can(n % 2 ? 'u0' : `new${n}`, `/new/${n}/${'x'.repeat(n % 1100)}`, 'Read');
  engine.can('u0', '/x'.repeat(5_000_000), 'Read');
  expect(bytesOf(engine)).toBe(before);
});

test('freed space is used again', () => {
  const engine = fresh();
  const cycle = (n) => {
    const [user, path] = [`passing${n}`, `/a-path-that-is-never-used-twice/${n}/x`];
    const groups = [1, 2, 3, 4, 5].map((index) => `g${n}-${index}`);
    engine.apply([
      { op: 'addUser', id: user },
      { op: 'addRole', id: user, privileges: ['Read'] },
      ...groups.map((id) => ({ op: 'addGroup', id, members: [user] })),
      ...groups.map((id) => ({ op: 'grant', path, subject: `@${id}`, role: user })),
      ...groups.map((id) => ({ op: 'link', path, parent: `/${id}` })),
    ]);
    expect(engine.can(user, path, 'Read')).toBe(true);
    engine.apply([
      ...groups.map((id) => ({ op: 'unlink', path, parent: `/${id}` })),
      ...groups.map((id) => ({ op: 'removeGroup', id })),
      { op: 'removeRole', id: user },
      { op: 'removeUser', id: user },
    ]);
  };
  cycle(0);
  const before = bytesOf(engine);
  for (let n = 1; n < 10_000; n++) cycle(n);
  expect(bytesOf(engine)).toBe(before);
  expect([...stateOf(engine).subjects.all()]).toHaveLength(users.length + 1);
});
