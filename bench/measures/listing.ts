// Listing in a multi-tenant application: making a scope, and a page of rows through its SQL.

import Sqlite from 'libsql';
import { type Config, defineModel, Engine } from 'permtree';
import { toSql } from 'permtree/scope';
import pg from 'pg';
import { onEachDatabase, type Scratch } from '../databases.js';
import { type Contender, race } from '../race.js';
import { Random } from '../random.js';
import { atMost, duration, type Row } from '../report.js';

type Entry = Config['entries'][number];

interface Table {
  readonly dialect: 'postgres' | 'sqlite';
  query(text: string, values: readonly string[]): Promise<unknown[]> | unknown[];
  close(): unknown;
}

const model = defineModel({
  privileges: ['read', 'write'],
  roles: { Viewer: ['read'] },
  inheritance: 'replace',
  paths: ['/orgs/{org}/folders/{folder:int}/docs/{doc:int}'],
});

const [ORGS, FOLDERS, DOCS] = [1000, 10, 100];
const PAGE = 50;

export async function* scopes(): AsyncIterable<Row> {
  const among = (size: number): Contender => {
    const random = new Random(2026);
    const entries = Array.from({ length: size }, (_, at): Entry => {
      const path = `/orgs/o${random.below(ORGS)}/folders/${random.below(FOLDERS)}`;
      return { path: at % 2 ? path : `${path}/docs/${at}`, subject: `u${at % (size / 20)}`, role: 'Viewer' };
    });
    const engine = engineOf(entries);
    return { operations: 500, run: () => Array.from({ length: 500 }, () => engine.scope('u0', 'read')) };
  };
  const time = await race({ few: among(100), many: among(100_000) });
  yield {
    measure: '`scope` for a subject with 20 grants, time among 100,000 entries over among 100',
    ...(await time.ratio('many', 'few', atMost(5, 2))),
    detail: `${duration(time.of('many'))} against ${duration(time.of('few'))}`,
  };
}

/** Each user reads one organisation, but for its last folder, which no first page reaches. So both queries agree. */
export function pages(): AsyncIterable<Row> {
  const orgs = Array.from({ length: ORGS }, (_, at) => ({ subject: `u${at}`, path: `/orgs/o${at}` }));
  const engine = engineOf(
    orgs.flatMap(({ subject, path }) => [
      { subject, path, role: 'Viewer' },
      { subject, path: `${path}/folders/${FOLDERS - 1}`, role: 'NoAccess' },
    ]),
  );
  const askers = orgs.filter((_, at) => at % 5 === 0);

  return onEachDatabase(async function* (scratch) {
    const { dialect, query, close } = await tableIn(scratch);
    const page = (text: string, values: readonly string[]): ReturnType<Table['query']> =>
      query(`SELECT path, title FROM docs WHERE ${text} ORDER BY path LIMIT ${PAGE}`, values);
    const forEachAsker = (ask: (asker: (typeof askers)[number]) => unknown): Contender => ({
      operations: askers.length,
      async run() {
        const results: unknown[] = [];
        for (const asker of askers) results.push(await ask(asker));
        return results;
      },
    });
    const contenders = {
      ours: forEachAsker(({ subject }) => {
        const { text, values } = toSql(engine.scope(subject, 'read'), { column: 'path', dialect });
        return page(text, values);
      }),
      prefix: forEachAsker(({ path }) =>
        page(dialect === 'sqlite' ? 'path >= ? AND path < ?' : 'path >= $1 AND path < $2', [`${path}/`, `${path}0`]),
      ),
    };
    try {
      const [found, expected] = [await contenders.ours.run(), await contenders.prefix.run()];
      if (JSON.stringify(found) !== JSON.stringify(expected)) throw new Error('the two queries give different pages');
      const time = await race(contenders, 9);
      yield {
        measure: `A page of ${PAGE} from a million rows, time through \`toSql\` over a prefix query (${scratch.name})`,
        ...(await time.ratio('ours', 'prefix', atMost(3, 1.5))),
        detail: `${duration(time.of('ours'))} against ${duration(time.of('prefix'))}`,
      };
    } finally {
      await close();
    }
  });
}

function engineOf(entries: readonly Entry[]): Engine<'read' | 'write'> {
  const users = [...new Set(entries.map(({ subject }) => subject))].map((id) => ({ id }));
  return new Engine(model, { users, entries });
}

async function tableIn(scratch: Scratch): Promise<Table> {
  const create = (collation: string): string => `
    CREATE TABLE docs (path text COLLATE ${collation} NOT NULL, title text NOT NULL);
    WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < ${ORGS * FOLDERS * DOCS})
    INSERT INTO docs
      SELECT '/orgs/o' || (n / ${FOLDERS * DOCS}) || '/folders/' || (n / ${DOCS} % ${FOLDERS}) || '/docs/' || n, 'Document ' || n
      FROM numbers;
    CREATE UNIQUE INDEX by_path ON docs (path);
    ANALYZE docs`;
  const place = await scratch.place('listing');
  if (scratch.name === 'SQLite') {
    const database = new Sqlite(place);
    database.exec(create('BINARY'));
    return {
      dialect: 'sqlite',
      query: (text, values) => database.prepare(text).all(values),
      close: () => database.close(),
    };
  }
  const client = new pg.Client(place);
  await client.connect();
  await client.query(create('"C"'));
  return {
    dialect: 'postgres',
    query: async (text, values) => (await client.query(text, [...values])).rows,
    close: () => client.end(),
  };
}
