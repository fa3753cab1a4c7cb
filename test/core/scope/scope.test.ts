import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { whereCan } from '../../../src/analysis.js';
import { childrenIn, inScope } from '../../../src/core/scope/index.js';
import { segment } from '../../../src/index.js';
import { failure } from '../../support/engines.js';
import { policy, tenants } from '../../support/tenants.js';

const scopeOf = (lines, ...policies) => tenants(lines, { policies }).scope('ann', 'read');

test('childrenIn lists the ids that are in scope, or those that are not', () => {
  expect(childrenIn(scopeOf(['ann Viewer /tickets/7', 'ann Viewer /tickets/3']), '/tickets')).toEqual({
    only: ['3', '7'],
  });
  expect(childrenIn(scopeOf(['ann Viewer /', 'ann NoAccess /tickets/9']), '/tickets')).toEqual({ except: ['9'] });
  expect(childrenIn(scopeOf(['ann Viewer /'], policy('deny', ['/*/9'])), '/tickets')).toEqual({ except: ['9'] });
  expect(childrenIn(scopeOf(['ann Viewer /']), '/tikets')).toEqual({ only: [] });
});

test('the ids are texts, as an application keeps them', () => {
  const scope = scopeOf(['ann Viewer /', `ann NoAccess /orgs/${segment('Müller & Co')}`]);
  expect(childrenIn(scope, '/orgs')).toEqual({ except: ['Müller & Co'] });
});

test('it throws where no list is exact', () => {
  const scope = scopeOf(['ann Viewer /'], policy('deny', ['/tickets/9*']));
  expect(failure(() => childrenIn(scope, '/tickets'))).toContain("no list of ids fits '9*'");
});

test('a regular expression is carried if globs can say the same, and throws if not', () => {
  const denying = (regex, lines = ['ann Viewer /']) => scopeOf(lines, policy('deny', [{ regex }]));
  const scope = denying('/orgs/hr/.*');
  expect(['/orgs/hr', '/orgs/hr/docs', '/orgs/hr2/docs'].map((path) => inScope(scope, path))).toEqual([
    true,
    false,
    true,
  ]);
  expect(failure(() => denying('/tickets/[0-9]{3}'))).toContain("policy 'deny'");
  expect(inScope(denying('/tickets/[0-9]{3}', ['ann Viewer /orgs/a']), '/orgs/a')).toBe(true);
});

test('a scope tells nothing of other tenants', () => {
  const own = ['ann Viewer /orgs/a', 'ann NoAccess /orgs/a/files/hr'];
  const others = [
    'bob Owner /orgs/b',
    'ann NoAccess /orgs/c',
    'bob NoAccess /orgs/a/files/x',
    'ann Editor /orgs/a/docs',
  ];
  expect(scopeOf([...own, ...others], policy('deny', ['/orgs/d/**']))).toEqual(scopeOf(own));
});

test.each([undefined, '', '/orgs/a/../b', '/orgs/a/file', '__proto__'])('%j is in no scope', (path) => {
  expect(inScope(scopeOf(['ann Viewer /']), path)).toBe(false);
});

test('whereCan has the exceptions, and what allow policies give', () => {
  const reach = (lines, ...policies) => whereCan(tenants(lines, { policies }), 'ann', 'read').boundaries;
  const expected = [
    { path: '/orgs', on: true, below: true },
    { path: '/orgs/hr', on: false, below: false },
  ];
  expect(reach(['ann Viewer /orgs', 'ann NoAccess /orgs/hr'])).toEqual(expected);
  expect(reach(['ann Viewer /orgs'], policy('deny', ['/orgs/hr/**']))).toEqual(expected);
  expect(reach([], policy('allow', ['/orgs/**']))).toEqual(expected.slice(0, 1));
});

test('permtree/scope has no WASM and no dependency, and is under 3 kB gzipped', async () => {
  const options = { entryPoints: ['src/core/scope/index.ts'], bundle: true, minify: true, format: 'esm' };
  const { outputFiles, metafile } = await build({ ...options, platform: 'browser', write: false, metafile: true });
  expect(Object.keys(metafile.inputs).filter((file) => !/^src\/(core\/scope|base)\//.test(file))).toEqual([]);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(3000);
});
