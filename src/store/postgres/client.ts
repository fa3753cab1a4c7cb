import pg from 'pg';
import { LONGEST_TIMER } from '../database.js';
import { checkLogin } from './login.js';
import { readPassword } from './password-file.js';
import type { Server, Settings } from './settings.js';
import type { Encryption } from './tls.js';

/** Milliseconds of quiet before TCP probes: the system's own two hours outlast a firewall's memory of a connection. */
const KEEP_ALIVE = 10_000;
const CONNECT_TIMEOUT = 5000;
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

/** Reads every value as text, whatever parsers the rest of the program has set. */
const AS_TEXT = { getTypeParser: () => String };

/** How long one server has to answer, in milliseconds. */
export function connectTimeout({ connect_timeout }: Settings): number {
  return Number(connect_timeout) > 0 ? Math.min(Number(connect_timeout) * 1000, LONGEST_TIMER) : CONNECT_TIMEOUT;
}

/** Creates a client that is not yet connected. */
export function createClient(server: Server, ssl: Encryption, settings: Settings): pg.Client {
  const login = (): string[] => [server.host, `${server.port}`, client.database ?? '', client.user ?? ''];
  const client: pg.Client = new pg.Client({
    fallback_application_name: 'permtree',
    ...Object.fromEntries(Object.entries(settings).filter(([keyword]) => PASSED_ON.includes(keyword))),
    host: server.address,
    port: server.port,
    database: settings.dbname,
    password: settings.password ?? (() => readPassword(login(), settings.passfile)),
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

/** Fails if there is no answer within `timeoutMs`. Of several statements, the last gives the rows. */
export async function queryRows<Row>(
  client: pg.Client,
  timeoutMs: number,
  text: string,
  values?: unknown[],
): Promise<Row[]> {
  const query = { text, values, query_timeout: timeoutMs, types: AS_TEXT };
  return [await client.query(query)].flat().at(-1)?.rows ?? [];
}

/** Ends the session without awaiting a reply: a socket that waits for a silent server keeps the process from ending. */
export function closeClient(client: pg.Client): void {
  const { stream } = client.connection;
  stream.once('finish', () => stream.destroy());
  client.end().catch(() => {});
}

/** An error's message. A host with several addresses fails with an AggregateError, which has no message of its own. */
export function describeError(error: unknown): string {
  return (error instanceof AggregateError ? error.errors[0] : error).message;
}
