import { sql as drizzleSql } from 'drizzle-orm';
import { drizzle as drizzlePostgres } from 'drizzle-orm/node-postgres';
import { drizzle as drizzleSqlite } from 'drizzle-orm/sqlite-proxy';
import fc from 'fast-check';
import * as kysely from 'kysely';
import { expect, test } from 'vitest';
import { inScope, toSql } from '../../../src/core/scope/index.js';
import { defineModel, Engine, segment } from '../../../src/index.js';
import { batches, CALLERS, DECLARING, MODELS, PATHS, replay, SEED, sampleOf } from '../../properties/worlds.js';
import { inEachDialect } from '../../support/tables.js';

const modelWith = (paths) =>
  defineModel({ privileges: ['read'], roles: { Viewer: ['read'] }, inheritance: 'replace', paths });

/** ann's scope. A path with a `!` before it has NoAccess. */
function scopeOf(entries, { denied, paths } = {}) {
  const engine = new Engine(modelWith(paths), {
    users: [{ id: 'ann' }],
    entries: entries.map((path) => ({
      path: path.replace('!', ''),
      subject: 'ann',
      role: path[0] === '!' ? 'NoAccess' : 'Viewer',
    })),
    policies: denied ? [{ id: 'p', effect: 'deny', subjects: ['*'], privileges: ['*'], paths: denied }] : [],
  });
  return { engine, scope: engine.scope('ann', 'read') };
}

const ROWS = [
  ...new Set(
    [
      ...PATHS.filter((path) => !/[A-F]{6}/.test(path)),
      '/vms/100-x',
      '/vms/100.x',
      '/vms/1001',
      '/vms/0100',
      '/VMS/100',
      '/vms/x',
      '/nodes/n2',
    ].flatMap((path) => [
      path,
      ...['7', 'web', 'Web', 'disk', 'a/web', 'a/b/disk'].map((child) => `${path === '/' ? '' : path}/${child}`),
    ]),
  ),
].sort();

inEachDialect((dialect, tableOf) => {
  const select = async ({ query }, scope, column = 'path') => {
    const { text, values } = toSql(scope, { column, dialect });
    return (await query(`SELECT path FROM docs WHERE ${text}`, values)).map(({ path }) => path).sort();
  };

  test.each([...MODELS, ...DECLARING])('the condition selects just what can allows ($name)', async (model) => {
    const table = await tableOf(ROWS);
    const property = fc.asyncProperty(batches(model), async (history) => {
      const { engine } = replay(model, history);
      for (const subject of CALLERS) {
        const privilege = sampleOf(model)[1];
        expect(await select(table, engine.scope(subject, privilege))).toEqual(engine.filter(subject, ROWS, privilege));
      }
    });
    await fc.assert(property, { ...SEED, numRuns: 30 });
  });

  test('so it does for any glob', async () => {
    const name = fc
      .string({ unit: fc.constantFrom(...'ab_.'), minLength: 1, maxLength: 2 })
      .filter((each) => !/^\.+$/.test(each));
    const pathOf = (segment) =>
      fc.array(segment, { minLength: 1, maxLength: 5 }).map((segments) => `/${segments.join('/')}`);
    const rows = [...new Set(fc.sample(pathOf(name), { ...SEED, numRuns: 400 }))].sort();
    const table = await tableOf(rows);
    const part = fc.constantFrom('**', '**', '*', 'a', 'b', '_', 'a*', '*b', '*_*', 'a*b', '.*');
    const property = fc.asyncProperty(fc.array(pathOf(part), { minLength: 1, maxLength: 2 }), async (denied) => {
      const { engine, scope } = scopeOf(['/', '/a', '!/b', '/b/a'], { denied });
      const allowed = engine.filter('ann', rows, 'read');
      expect(rows.filter((path) => inScope(scope, path))).toEqual(allowed);
      expect(await select(table, scope)).toEqual(allowed);
    });
    await fc.assert(property, { ...SEED, numRuns: 150 });
  });

  test('a sibling that looks alike is another path, under any collation', async () => {
    const rows = ['/a/b', '/a/b/c', '/a/b-c', '/a/b.c', '/a/b0', '/a/B', '/a/B/c', '/a_c/d', '/abc/d'];
    const table = await tableOf(rows, dialect === 'postgres' ? { collation: 'caseless' } : {});
    expect(await select(table, scopeOf(['/a/b', '/a_c']).scope, '"docs".path')).toEqual(['/a/b', '/a/b/c', '/a_c/d']);
    expect(await select(table, scopeOf([]).scope)).toEqual([]);
  });

  test('a row that is not in normal form is never selected, since it could hide an exception', async () => {
    const uuid = 'abcdef01-2345-6789-abcd-ef0123456789';
    const odd = [
      '/o//hr',
      '/o/hr/',
      '/o/x/../hr',
      '/o/./hr',
      '/o/h r',
      '/o/~68r',
      '/o/é',
      `/o${'/a'.repeat(32)}`,
      `/o/${'a'.repeat(1022)}`,
      '',
      null,
    ];
    const plain = await tableOf([...odd, '/o/x', '/o/...']);
    expect(await select(plain, scopeOf(['/', '!/o/hr']).scope)).toEqual(['/o/...', '/o/x']);
    const paths = ['/o/{name...}', '/t/{id:int}', '/d/{id:uuid}'];
    const good = [
      '/t/0',
      '/t/70',
      ...['.', '..', 'é', '管', 'a b', '~', '\ud800'].map((text) => `/o/${segment(text)}`),
    ].sort();
    const bad = [
      '/t/007',
      '/t/7x',
      '/t/1/x',
      '/x',
      `/d/${uuid.toUpperCase()}`,
      '/o/~',
      '/o/~e9',
      '/o/~u00E9',
      '/o/a~.',
      '/o/~...',
      '/o/~2E',
    ];
    const declared = await tableOf([...odd, ...good, ...bad]);
    expect(await select(declared, scopeOf(['/', '!/o/hr', '!/t/7', `!/d/${uuid}`], { paths }).scope)).toEqual(good);
  });

  test('nor is it where only ids lie below what is allowed', async () => {
    const uuid = 'abcdef01-2345-6789-abcd-ef0123456789';
    const { engine, scope } = scopeOf(['/o/a', '!/o/a/f/7'], {
      paths: ['/o/{o}/f/{f:int}/d_c/{d:uuid}', '/o/{o}/n/{n:int}'],
    });
    const part = fc.constantFrom(
      'f',
      'n',
      'd_c',
      'dxc',
      '0',
      '7',
      '07',
      '70',
      '7x',
      '',
      '.',
      '..',
      ' ',
      uuid,
      `${uuid}0`,
    );
    const random = fc.array(part, { maxLength: 5 }).map((parts) => ['/o/a', ...parts].join('/'));
    const whole = ['0', '07', '', 'x/f/1'].flatMap((f) =>
      [uuid, uuid.toUpperCase(), ''].map((d) => `/o/a/f/${f}/d_c/${d}`),
    );
    const rows = [...new Set([...fc.sample(random, { ...SEED, numRuns: 20_000 }), ...whole])].sort();
    const allowed = engine.filter('ann', rows, 'read');
    expect(rows.filter((path) => inScope(scope, path))).toEqual(allowed);
    expect(await select(await tableOf(rows), scope)).toEqual(allowed.filter((path) => !/\/\/|\/$|[A-F]/.test(path)));
    expect(allowed).toContain(whole[0]);
  });

  test.each([
    [['/o/{o}/f/{f:int}/d/{d:int}']],
    [['/o/{o}/{p}/f', '/f/{f:int}/{rest...}']],
    [['/{a:int}/{b:int}/{c}/{d:int}']],
    [['/o/o/f/{f:int}/d', '/f/{f:int}/{o}/d']],
  ])('no wildcard of the forms %j takes a slash, or hides a misspelt number', async (paths) => {
    const { engine, scope } = scopeOf(['/'], { paths });
    const parts = fc.array(fc.constantFrom('o', 'f', 'd', '0', '1', '01', '1x', ''), { minLength: 1, maxLength: 4 });
    const starts = ['', '/o/o', '/o/o/o/f', '/o/o/f/1', '/f/1', '/1/0'];
    const rows = fc
      .sample(parts, { ...SEED, numRuns: 3000 })
      .flatMap((end) => starts.map((start) => [start, ...end].join('/')));
    const distinct = [...new Set(rows)].sort();
    const allowed = engine.filter('ann', distinct, 'read').filter((path) => !/\/\/|.\/$/.test(path));
    expect(await select(await tableOf(distinct), scope)).toEqual(allowed);
    expect(allowed.length).toBeGreaterThan(10);
  });

  if (dialect === 'sqlite') {
    test('a grant on the root selects the rows of a column that prefers numbers', async () => {
      const table = await tableOf([]);
      table.file.exec("DROP TABLE docs; CREATE TABLE docs (path STRING); INSERT INTO docs VALUES ('/a'), (0), ('0.')");
      expect(await select(table, scopeOf(['/']).scope)).toEqual(['/a']);
    });

    // PostgreSQL's text cannot hold one.
    test.each([[undefined], [['/a/{name}']], [['/a/{id:int}']]])(
      'a row with a NUL is not taken for the path before it, under the forms %j',
      async (paths) => {
        const table = await tableOf(['/a/1']);
        table.file.exec(
          `INSERT INTO docs (path) VALUES ('/a/9' || char(0)), ('/a/2' || char(0) || 'x'), ('/' || char(0))`,
        );
        expect(await select(table, scopeOf(['/', '!/a/9'], { paths }).scope)).toEqual(['/a/1']);
      },
    );
  }

  test('a damaged scope cannot put text into the SQL', () => {
    const scope = { ...scopeOf(['/']).scope, paths: { '/a\0 OR 1 -- \0': [true, true] } };
    expect(toSql(scope, { column: 'path', dialect }).text).not.toContain('OR 1');
  });

  const many = Array.from({ length: 100_000 }, (_, at) => `/o/${at % 1000}/d/${at}`);

  test.each(
    dialect === 'sqlite'
      ? [{}, { collation: 'BINARY', index: 'path' }]
      : [{}, { index: 'path text_pattern_ops' }, { collation: '"C"', index: 'path' }],
  )('it uses an index: %j', async (options) => {
    const { plan } = await tableOf(many, options);
    for (const count of [1, 20, 200]) {
      const grants = Array.from({ length: count }, (_, at) =>
        count > 20 ? `/o/555/d/${at}555` : `/o/${100 + at * 7}`,
      );
      const { text, values } = toSql(scopeOf([...grants, '!/o/100/d/100'], { denied: ['/**/secret'] }).scope, {
        column: 'path',
        dialect,
      });
      expect(await plan(`SELECT * FROM docs WHERE ${text}`, values)).toMatch(
        /SEARCH docs USING INDEX by_path|Index Cond/,
      );
      expect(text).not.toContain('/o');
    }
  });

  test('it holds 20,000 separate grants, and as many exceptions', async () => {
    const table = await tableOf(many);
    const some = many.filter((_, at) => at % 5 === 3);
    expect(await select(table, scopeOf(some).scope)).toEqual(some.toSorted());
    expect(await select(table, scopeOf(['/o', ...some.map((path) => `!${path}`)]).scope)).toHaveLength(80_000);
  });

  test('it fits the sql tags of Drizzle and Kysely, beside values of their own', async () => {
    const { client, file, query } = await tableOf(['/o/a', '/o/b', '/o/hr/c', '/o/hr2', '/o/x/secret', '/p/a']);
    const { scope } = scopeOf(['/o', '!/o/hr', '!/o/hq'], { denied: ['/**/secret'] });
    const { strings, values } = toSql(scope, { column: 'docs.path', dialect });
    const expected = [{ path: '/o/b' }, { path: '/o/hr2' }];

    const statement = drizzleSql`SELECT path FROM docs WHERE path > ${'/o/a'} AND ${drizzleSql(strings, ...values)} ORDER BY path`;
    const rows = client
      ? (await drizzlePostgres(client).execute(statement)).rows
      : await drizzleSqlite(async (text, params) => ({ rows: await query(text, params) })).all(statement);
    expect(rows).toEqual(expected);

    const database = new kysely.Kysely({
      dialect: client
        ? new kysely.PostgresDialect({
            pool: { connect: async () => ({ query: client.query.bind(client), release() {} }) },
          })
        : new kysely.SqliteDialect({ database: file }),
    });
    const built = database
      .selectFrom('docs')
      .select('path')
      .where('path', '>', '/o/a')
      .where(kysely.sql(strings, ...values))
      .orderBy('path');
    expect(await built.execute()).toEqual(expected);
  });
});

test.each([
  { column: 'path; DROP TABLE docs', dialect: 'sqlite' },
  { column: 'a"b', dialect: 'postgres' },
  { dialect: 'postgres' },
  { column: 'path', dialect: 'mysql' },
])('%j is refused', (options) => {
  expect(() => toSql(scopeOf(['/']).scope, options)).toThrow('give a column such as docs.path');
});
