import { expect, test } from 'vitest';
import { engineFrom, failure } from '../support/engines.js';
import { entry, grant, policy, SOON, tenants } from '../support/tenants.js';

const [X, Y] = ['/orgs/a/files/x', '/orgs/b/files/y'];

const world = (more) =>
  tenants(['ann Viewer /', entry(`ann NoAccess ${X}/hr`, { expires: SOON }), `bob Viewer ${X}-2`], {
    links: [
      { path: `${X}/memo`, parent: '/tickets/1' },
      { path: '/tickets/2', parent: `${X}/hr` },
    ],
    policies: [policy('deny', [`${X}/**/*.key`, '/tickets/9']), policy('allow', [{ regex: `${X}/v[0-9]` }])],
    ...more,
  });
const pathsIn = (engine) => {
  const { entries, links, policies } = engine.toConfig();
  return { entries: entries.map(({ path }) => path), links, policies: policies.map(({ paths }) => paths) };
};

test('a move takes entries, links and policies along, and leaves a neighbour with a longer name', () => {
  const engine = world();
  engine.apply([{ op: 'move', from: X, to: Y }]);
  expect(pathsIn(engine)).toEqual({
    entries: ['/', `${X}-2`, `${Y}/hr`],
    links: [
      { path: `${Y}/memo`, parent: '/tickets/1' },
      { path: '/tickets/2', parent: `${Y}/hr` },
    ],
    policies: [[{ regex: `${Y}/v[0-9]` }], [`${Y}/**/*.key`, '/tickets/9']],
  });
  expect(engine.entries({ under: Y, subject: 'ann' })).toMatchObject([{ role: 'NoAccess', expires: SOON }]);
});

test('removeTree removes the same things', () => {
  const engine = world();
  engine.apply([{ op: 'removeTree', path: X }]);
  expect(pathsIn(engine)).toEqual({ entries: ['/', `${X}-2`], links: [], policies: [['/tickets/9']] });
});

test.each([
  [`${X}-2`, 'is in use'],
  ['/orgs/a', 'is in use'],
  ['/tickets/2', 'is in use'],
  ['/tickets/9', 'is in use'],
  [`${X}/sub`, `is inside ${X}`],
  [X, 'is where it is already'],
  ['/tickets/3', "nothing can move to '/tickets/3/"],
  ['/org/b', "did you mean 'orgs'?"],
])('a move to %s is refused, and changes nothing', (to, cause) => {
  const engine = world();
  expect(failure(() => engine.apply([{ op: 'move', from: X, to }]))).toContain(cause);
  expect(engine.toConfig()).toEqual(world().toConfig());
});

test('a later failure in the batch undoes a move', () => {
  const engine = world();
  expect(failure(() => engine.apply([{ op: 'move', from: X, to: Y }, grant('zoe Viewer /')]))).toContain('zoe');
  expect(engine.toConfig()).toEqual(world().toConfig());
  expect(engine.filter('ann', [`${X}/hr`, `${Y}/hr`], 'read')).toEqual([`${Y}/hr`]);
});

test('a deny that names the path, and cannot be rewritten, stops the move', () => {
  const engine = world({ policies: [policy('deny', [{ regex: '/orgs/a/files/(w|x)/.*' }])] });
  expect(failure(() => engine.apply([{ op: 'move', from: X, to: Y }]))).toContain('write it as globs first');
});

test('entries refuses a query that it would otherwise answer with everything', () => {
  const engine = world();
  expect(failure(() => engine.entries({ path: X }))).toContain("unknown field 'path'");
  expect(failure(() => engine.entries({ under: '/org/a' }))).toMatch(/^invalid-path/);
});

test('a move cannot put a guest into two pools', () => {
  const engine = engineFrom('pool:a:::nfs:\npool:b:::nfs:');
  expect(failure(() => engine.apply([{ op: 'move', from: '/storage/nfs', to: '/vms/100' }]))).toContain(
    'one pool only',
  );
});
