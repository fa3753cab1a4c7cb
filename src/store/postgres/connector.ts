import pg from 'pg';
import { unavailable } from '../errors.js';
import { closeClient, connectTimeout, createClient, describeError, queryRows } from './client.js';
import { allowedMethods } from './login.js';
import { listServers, readSettings, type Server, type Settings } from './settings.js';
import { certificateAdvice, encryptionsToTry, readSslMode, type SslMode } from './tls.js';
import { readUrl } from './url.js';

/** Why a standby is refused. */
export const STANDBY = 'it is a standby server, which cannot confirm that it is current';
const SERVER_STATE = "SELECT pg_is_in_recovery() AS standby, current_setting('transaction_read_only') AS read_only";
const NO_TLS = 'The server does not support SSL connections';

/** Makes connections to the primary among a URL's servers. */
export class Connector {
  /** For messages. It holds no password. */
  readonly name: string;
  readonly #settings: Settings;
  readonly #mode: SslMode;
  /** The server that was last used comes first, so that a dead one costs one timeout, and not one for each connection. */
  #servers: readonly Server[];

  constructor(url: string) {
    const { name, parameters } = readUrl(url);
    this.name = name;
    this.#settings = readSettings(parameters);
    this.#mode = readSslMode(this.#settings);
    this.#servers = listServers(this.#settings);
    // A wrong require_auth is an error in the URL, and not a server that is unavailable.
    allowedMethods(this.#settings);
  }

  /** Connects to the first server that is a primary. If none is, the error has the cause for each. */
  async connect(): Promise<pg.Client> {
    const servers = this.#servers;
    const causes: string[] = [];
    for (const server of servers) {
      try {
        const client = await this.#requirePrimary(await this.#connectTo(server));
        this.#servers = [server, ...servers.filter((other) => other !== server)];
        return client;
      } catch (error) {
        causes.push(
          servers.length > 1 ? `at ${server.host}:${server.port}, ${describeError(error)}` : describeError(error),
        );
      }
    }
    throw unavailable(this.name, causes.join('; '));
  }

  async #connectTo(server: Server): Promise<pg.Client> {
    const causes = new Set<string>();
    const encryptions = encryptionsToTry(server, this.#mode, this.#settings);
    for (const encryption of encryptions) {
      const client = createClient(server, encryption, this.#settings);
      try {
        await client.connect();
        return client;
      } catch (error) {
        closeClient(client);
        const cause = describeError(error);
        const advice = certificateAdvice(error as Error);
        if (cause !== NO_TLS || encryptions.length === 1) causes.add(advice ? `${cause}; ${advice}` : cause);
        if (!mayBeAboutTls(error as Error)) break;
      }
    }
    throw new Error([...causes].join('; then '));
  }

  async #requirePrimary(client: pg.Client): Promise<pg.Client> {
    try {
      const [row] = await queryRows<Record<string, string>>(client, connectTimeout(this.#settings), SERVER_STATE);
      if (row?.standby !== 'f') throw new Error(STANDBY);
      if (row.read_only === 'on' && this.#settings.target_session_attrs === 'read-write')
        throw new Error('it is read-only');
      return client;
    } catch (error) {
      closeClient(client);
      throw error;
    }
  }
}

/**
 * Whether to try again with TLS or without it. pg_hba.conf refuses with 28000, and PgBouncer with 08P01.
 * A server that is out of reach would cost its timeout twice, and a password that is wrong would be sent in the clear.
 */
function mayBeAboutTls(error: NodeJS.ErrnoException): boolean {
  if (error instanceof pg.DatabaseError) return error.code === '28000' || error.code === '08P01';
  const unreached = error instanceof AggregateError || error.syscall === 'connect' || error.syscall === 'getaddrinfo';
  return !unreached && error.message !== 'timeout expired';
}
