import pg from 'pg';
import { unavailable } from '../errors.js';
import { causeOf, clientFor, connectTimeout, hangUp, rowsOf } from './client.js';
import { allowedMethods } from './login.js';
import { type Server, type Settings, serversOf, settingsOf } from './settings.js';
import { certificateAdvice, encryptionsFor, type Mode, modeOf } from './tls.js';
import { readUrl } from './url.js';

export const STANDBY = 'it is a standby server, which cannot confirm that it is current';
const STANDING = "SELECT pg_is_in_recovery() AS standby, current_setting('transaction_read_only') AS frozen";
const NO_TLS = 'The server does not support SSL connections';

/** Makes connections to the primary among a URL's servers. */
export class Dialer {
  /** For messages. It holds no password. */
  readonly name: string;
  readonly #settings: Settings;
  readonly #mode: Mode;
  /** The last to serve comes first, so that a dead server before it costs one timeout, not one for each connection. */
  #servers: readonly Server[];

  constructor(url: string) {
    const { name, parameters } = readUrl(url);
    this.name = name;
    this.#settings = settingsOf(parameters);
    this.#mode = modeOf(this.#settings);
    this.#servers = serversOf(this.#settings);
    // A wrong require_auth is an error in the URL, and not a server that is unavailable.
    allowedMethods(this.#settings);
  }

  /** If no server will do, the error has the cause for each. */
  async dial(): Promise<pg.Client> {
    const servers = this.#servers;
    const causes: string[] = [];
    for (const server of servers) {
      try {
        const client = await this.#primary(await this.#connect(server));
        this.#servers = [server, ...servers.filter((other) => other !== server)];
        return client;
      } catch (error) {
        causes.push(servers.length > 1 ? `at ${server.host}:${server.port}, ${causeOf(error)}` : causeOf(error));
      }
    }
    throw unavailable(this.name, causes.join('; '));
  }

  async #connect(server: Server): Promise<pg.Client> {
    const causes = new Set<string>();
    const encryptions = encryptionsFor(server, this.#mode, this.#settings);
    for (const encryption of encryptions) {
      const client = clientFor(server, encryption, this.#settings);
      try {
        await client.connect();
        return client;
      } catch (error) {
        hangUp(client);
        const cause = causeOf(error);
        const advice = certificateAdvice(error as Error);
        if (cause !== NO_TLS || encryptions.length === 1) causes.add(advice ? `${cause}; ${advice}` : cause);
        if (!mayBeAboutTls(error as Error)) break;
      }
    }
    throw new Error([...causes].join('; then '));
  }

  async #primary(client: pg.Client): Promise<pg.Client> {
    try {
      const [row] = await rowsOf<Record<string, string>>(client, connectTimeout(this.#settings), STANDING);
      if (row?.standby !== 'f') throw new Error(STANDBY);
      if (row.frozen === 'on' && this.#settings.target_session_attrs === 'read-write')
        throw new Error('it is read-only');
      return client;
    } catch (error) {
      hangUp(client);
      throw error;
    }
  }
}

/**
 * Whether the other way, with TLS or without, may fare better. pg_hba.conf refuses with 28000, and PgBouncer with 08P01.
 * A server that is out of reach would cost its timeout twice, and a password that is wrong would be sent in the clear.
 */
function mayBeAboutTls(error: NodeJS.ErrnoException): boolean {
  if (error instanceof pg.DatabaseError) return error.code === '28000' || error.code === '08P01';
  const unreached = error instanceof AggregateError || error.syscall === 'connect' || error.syscall === 'getaddrinfo';
  return !unreached && error.message !== 'timeout expired';
}
