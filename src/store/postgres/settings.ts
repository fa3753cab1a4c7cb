import { PermtreeError } from '../../base/errors.js';

/** The keywords that the environment can give a default for. The driver reads those of the others itself. */
const VARIABLES = {
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  password: 'PGPASSWORD',
  passfile: 'PGPASSFILE',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslcrl: 'PGSSLCRL',
};

/** The driver's older way to give a mode. libpq too reads `ssl=true` as `require`. */
const MODE_OF_SSL = new Map([
  ['true', 'require'],
  ['1', 'require'],
  ['false', 'disable'],
  ['0', 'disable'],
]);

/** Values under libpq's keywords. */
export type Settings = Readonly<Record<string, string | undefined>>;

export interface Server {
  /** The name that its certificate and the password file know it by, or the folder of its socket. */
  readonly host: string;
  /** Where it is reached. */
  readonly address: string;
  readonly port: number;
}

/** The URL's parameters, over the `PG*` variables. */
export function settingsOf(parameters: Settings): Settings {
  // Passed over, these would lead to another database, or to one without the encryption that was asked for.
  if (parameters.service) throw unusable('names a service, and pg_service.conf is not read; write out its settings');
  if (parameters.gssencmode === 'require') throw unusable('requires GSSAPI, which is not supported; use sslmode');
  const defaults = Object.entries(VARIABLES).map(([keyword, name]) => [keyword, process.env[name] || undefined]);
  return { ...Object.fromEntries(defaults), sslmode: defaultMode(parameters), ...parameters };
}

/** One port serves every host, and a gap in a list takes the default. */
export function serversOf({ host, hostaddr, port = '' }: Settings): Server[] {
  const hosts = (host ?? hostaddr ?? '').split(',');
  const addresses = hostaddr?.split(',') ?? hosts;
  const ports = port.split(',');
  if (addresses.length !== hosts.length || (ports.length > 1 && ports.length !== hosts.length)) {
    throw unusable('has lists of hosts, addresses or ports that differ in length');
  }
  return hosts.map((name, at) => {
    const address = addresses[at] || name || 'localhost';
    return { host: name || address, address, port: portOf(ports[at] ?? port) };
  });
}

/** Settings that no server could make work. */
export function unusable(cause: string): PermtreeError {
  return new PermtreeError('invalid-argument', `the store's URL, with the PG* variables, ${cause}`);
}

/** The text is not shown: in `joe:1234567/db`, it is a password. */
function portOf(text: string): number {
  const port = Number(text || 5432);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) throw unusable('has a port that is not from 1 to 65535');
  return port;
}

/** A URL that names a certificate does not expect to go without TLS. */
function defaultMode({ ssl, requiressl, sslrootcert, sslcert, sslnegotiation }: Settings): string | undefined {
  if (requiressl === '1') return 'require';
  if (ssl) return MODE_OF_SSL.get(ssl) ?? ssl;
  return process.env.PGSSLMODE || (sslrootcert || sslcert || sslnegotiation === 'direct' ? 'require' : undefined);
}
