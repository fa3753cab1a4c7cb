import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeSegment } from '../../src/base/segment.js';
import { defineModel, Engine, segment } from '../../src/index.js';
import { failure } from '../support/engines.js';
import { configOf, DEFINITION, grant, policy, tenants, UUID } from '../support/tenants.js';

const SEED = { seed: 2026, numRuns: 3000 };

describe('segment', () => {
  const engine = tenants(['ann Viewer /']);
  const isValid = (spelled) => engine.can('ann', `/orgs/${spelled}`, 'read');

  test.each([
    ['acme-1.0_x', 'acme-1.0_x'],
    ['Müller & Co', 'M~FCller~20~26~20Co'],
    ['a/b', 'a~2Fb'],
    ['..', '~..'],
    ['~..', '~7E..'],
    ['管', '~u7BA1'],
  ])('spells %s as %s', (text, spelled) => expect(segment(text)).toBe(spelled));

  test('any text is one valid segment, from which it can be read again', () => {
    const unit = fc.oneof(fc.constantFrom(...'.~/u0A*%'), fc.nat(0xffff).map(String.fromCharCode));
    const check = (text) =>
      isValid(segment(text)) && !segment(text).includes('/') && decodeSegment(segment(text)) === text;
    fc.assert(fc.property(fc.string({ unit, minLength: 1, maxLength: 6 }), check), SEED);
  });

  test('no other spelling is accepted', () => {
    const spelling = fc.string({ unit: fc.constantFrom(...'~~~u0247EFf.', '~u00', '~2'), minLength: 1, maxLength: 6 });
    const isOwn = (spelled) => decodeSegment(spelled) !== '' && segment(decodeSegment(spelled)) === spelled;
    fc.assert(
      fc.property(spelling, (spelled) => isValid(spelled) === isOwn(spelled)),
      SEED,
    );
  });

  test.each(['', undefined, 7])('refuses %j', (text) =>
    expect(failure(() => segment(text))).toMatch(/^invalid-argument/),
  );
});

describe('declared paths', () => {
  const engine = tenants(['ann Viewer /', `ann NoAccess /orgs/a/docs/${UUID.toUpperCase()}`]);

  test.each(['/', '/orgs', '/orgs/a/docs', '/orgs/a/files/x/y/z', '/tickets/0', '/tickets/70'])('%s is one', (path) => {
    expect(engine.can('ann', path, 'read')).toBe(true);
  });

  test.each([
    ['/org/a', "did you mean 'orgs'?"],
    ['/tickets/007', 'a number in plain decimal'],
    ['/tickets/7/notes', 'nothing below /tickets/7'],
    ['/orgs/a/docs/7', 'a UUID'],
    ['/orgs/Müller', 'segment()'],
    ['/orgs/~61', "a '~' that segment() did not write"],
    ['/orgs/a/files/../x', "'..'"],
  ])('a check on %s is refused, and a grant says why', (path, cause) => {
    expect([engine.can('ann', path, 'read'), engine.filter('ann', [path], 'read')]).toEqual([false, []]);
    expect(failure(() => engine.apply([grant(`bob Viewer ${path}`)]))).toContain(cause);
  });

  test('a UUID decides the same in either case, for entries and for policies', () => {
    const denying = tenants(['ann Viewer /'], { policies: [policy('deny', [`/orgs/*/docs/${UUID.toUpperCase()}`])] });
    const paths = [UUID, UUID.toUpperCase(), UUID.replace('a', 'A')].map((id) => `/orgs/a/docs/${id}`);
    expect([engine, denying].flatMap((each) => each.filter('ann', paths, 'read'))).toEqual([]);
    expect(engine.entries({ under: '/orgs' })[0].path).toBe(paths[0]);
  });

  test('people are shown the text', () => {
    expect(engine.explain('bob', `/orgs/${segment('Müller & Co')}`, 'read').message).toContain('/orgs/"Müller & Co"');
  });

  test('a model without them takes no escapes', () => {
    const plain = new Engine(defineModel({ ...DEFINITION, paths: undefined }), configOf(['ann Viewer /']));
    expect(plain.filter('ann', ['/org/007', '/orgs/a~20b'], 'read')).toEqual(['/org/007']);
  });

  test.each([
    [{ paths: [] }, 'at least one form'],
    [{ paths: ['orgs/{org}'] }, "write it like '/orgs/{org}'"],
    [{ paths: ['/a/{x:float}'] }, 'is none of'],
    [{ paths: ['/a/{x...}/b'] }, 'must come last'],
    [{ paths: ['/a/{x:uuid}', '/a/{y}'] }, 'could name two objects'],
    [{ delegation: 'shar' }, "did you mean 'share'?"],
  ])('the model %j is refused', (fields, cause) => {
    expect(failure(() => defineModel({ ...DEFINITION, ...fields }))).toContain(cause);
  });
});

describe('a parameter of an expression', () => {
  const engine = tenants(['ann Viewer /', `ann NoAccess /orgs/${segment('a/b')}`, `ann NoAccess /orgs/a/docs/${UUID}`]);
  const reasonOf = (template, params) =>
    engine.authorize('ann', { check: ['perm', template, ['read']] }, params).reason ?? 'allowed';

  test.each([
    ['/orgs/{org}', { org: 'Müller & Co' }, 'allowed'],
    ['/orgs/{org}', { org: '..' }, 'allowed'],
    ['/orgs/{org}', { org: 'a/b' }, 'denied'],
    ['/orgs/{org}', { org: 'a~2Fb' }, 'allowed'],
    ['/orgs/a/docs/{doc}', { doc: UUID.toUpperCase() }, 'denied'],
    ['/orgs/a/files/{name}', { name: 'x y/z' }, 'allowed'],
    ['/tickets/{id}', { id: 7 }, 'allowed'],
  ])('%s with %j is %s', (template, params, reason) => expect(reasonOf(template, params)).toBe(reason));

  test.each([
    ['/orgs/{org}', {}],
    ['/orgs/{org}', { org: '' }],
    ['/orgs/{org}', { org: null }],
    ['/orgs/{org}', { org: ['a'] }],
    ['/tickets/{id}', { id: '007' }],
    ['/orgs/a/files/{name}', { name: 'x/../y' }],
  ])('%s with %j refuses the call', (template, params) => expect(reasonOf(template, params)).toBe('bad-parameter'));

  test('a template that no form fits is an error', () => {
    expect(failure(() => engine.compile({ check: ['perm', '/org/{org}', ['read']] }))).toContain(
      "did you mean 'orgs'?",
    );
  });
});
