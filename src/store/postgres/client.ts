// The driver's client, from its start to its end.

import pg from 'pg';
import { checkLogin } from './login.js';
import { passwordFor } from './password-file.js';
import type { Server, Settings } from './settings.js';
import type { Encryption } from './tls.js';

/** Milliseconds of quiet before TCP probes: the system's own two hours outlast a firewall's memory of a connection. */
const KEEP_ALIVE = 10_000;
const CONNECT_TIMEOUT = 5000;
/** Node takes a longer delay for none. */
const LONGEST_TIMER = 2 ** 31 - 1;
/** The driver knows these by the same names. */
const PASSED_ON = [
  'user',
  'options',
  'application_name',
  'fallback_application_name',
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
  'sslnegotiation',
];

/** For every type, whatever parsers the rest of the program has set. */
const AS_TEXT = { getTypeParser: () => String };

/** How long one server has to answer, in milliseconds. */
export function connectTimeout({ connect_timeout }: Settings): number {
  return Number(connect_timeout) > 0 ? Math.min(Number(connect_timeout) * 1000, LONGEST_TIMER) : CONNECT_TIMEOUT;
}

/** It is not yet connected. */
export function clientFor(server: Server, ssl: Encryption, settings: Settings): pg.Client {
  const login = (): string[] => [server.host, `${server.port}`, client.database ?? '', client.user ?? ''];
  const client: pg.Client = new pg.Client({
    fallback_application_name: 'permtree',
    ...Object.fromEntries(Object.entries(settings).filter(([keyword]) => PASSED_ON.includes(keyword))),
    host: server.address,
    port: server.port,
    database: settings.dbname,
    password: settings.password ?? (() => passwordFor(login(), settings.passfile)),
    ssl,
    enableChannelBinding: ssl !== false && ['prefer', 'require'].includes(settings.channel_binding ?? ''),
    connectionTimeoutMillis: connectTimeout(settings),
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE,
  });
  checkLogin(client, settings);
  // An error that nobody listens for ends the process. A query that it cuts short fails with it too.
  return client.on('error', () => {});
}

/** Fails if there is no answer within `patience` milliseconds. Of several statements, the last gives the rows. */
export async function rowsOf<Row>(
  client: pg.Client,
  patience: number,
  text: string,
  values?: unknown[],
): Promise<Row[]> {
  const query = { text, values, query_timeout: patience, types: AS_TEXT };
  return [await client.query(query)].flat().at(-1)?.rows ?? [];
}

/** Says goodbye, and waits for no reply: a socket that waits for a silent server keeps the process from ending. */
export function hangUp(client: pg.Client): void {
  const { stream } = client.connection;
  stream.once('finish', () => stream.destroy());
  client.end().catch(() => {});
}

/** A host with several addresses fails with one error for each, and no message of its own. */
export function causeOf(error: unknown): string {
  return (error instanceof AggregateError ? error.errors[0] : error).message;
}
