// Scratch stores for the benchmark. PostgreSQL is a throwaway server on loopback.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';

export interface Scratch {
  readonly name: string;
  /** An empty location. */
  place(name: string): Promise<string>;
  remove(): void;
}

export async function* onEachDatabase<T>(measure: (scratch: Scratch) => AsyncIterable<T>): AsyncIterable<T> {
  for (const make of [scratchSqlite, scratchPostgres]) {
    const scratch = make();
    try {
      if (scratch) yield* measure(scratch);
    } finally {
      scratch?.remove();
    }
  }
}

export function scratchSqlite(): Scratch {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-bench-'));
  return {
    name: 'SQLite',
    place: async (name) => join(folder, `${name}.db`),
    remove: () => rmSync(folder, { recursive: true }),
  };
}

/** Undefined, with a notice, if the server is not installed. */
function scratchPostgres(): Scratch | undefined {
  if (spawnSync('.ci/postgres', ['find']).status !== 0) {
    console.error('PostgreSQL is not installed, so its rows are left out.');
    return undefined;
  }
  const folder = mkdtempSync(join(tmpdir(), 'permtree-bench-'));
  const url = execFileSync('.ci/postgres', ['start', folder], { encoding: 'utf8' }).trim();
  return {
    name: 'PostgreSQL',
    async place(name) {
      const client = new pg.Client(url);
      await client.connect();
      await client.query(`CREATE DATABASE ${client.escapeIdentifier(name)}`).finally(() => client.end());
      return new URL(name, url).href;
    },
    remove() {
      execFileSync('.ci/postgres', ['stop', folder]);
      rmSync(folder, { recursive: true });
    },
  };
}
