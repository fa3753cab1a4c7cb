import { PermtreeError } from '../../base/errors.js';
import { keywordProblem } from './keywords.js';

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
  sslcrldir: 'PGSSLCRLDIR',
  sslcertmode: 'PGSSLCERTMODE',
  sslnegotiation: 'PGSSLNEGOTIATION',
  sslsni: 'PGSSLSNI',
  ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
  ssl_max_protocol_version: 'PGSSLMAXPROTOCOLVERSION',
  min_protocol_version: 'PGMINPROTOCOLVERSION',
  requiressl: 'PGREQUIRESSL',
  requirepeer: 'PGREQUIREPEER',
  require_auth: 'PGREQUIREAUTH',
  channel_binding: 'PGCHANNELBINDING',
  gssencmode: 'PGGSSENCMODE',
  service: 'PGSERVICE',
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

/** One of the servers that a URL lists. */
export interface Server {
  /** The name that its certificate and the password file know it by, or the folder of its socket. */
  readonly host: string;
  /** Where it is reached. */
  readonly address: string;
  readonly port: number;
}

/** The URL's parameters, over the `PG*` variables. Throws if one asks for safety that the store cannot give. */
export function readSettings(parameters: Readonly<Record<string, string>>): Settings {
  const variables = Object.entries(VARIABLES).map(([keyword, name]) => [keyword, process.env[name] ?? '']);
  const settings: Record<string, string> = Object.fromEntries(
    [...variables, ...Object.entries(parameters)].filter(([, value]) => value !== ''),
  );
  for (const [keyword, value] of Object.entries({ ...parameters, ...settings })) {
    const problem = keywordProblem(keyword, value);
    if (problem !== undefined) throw invalidSettings(problem);
  }
  const sslmode = settings.sslmode ?? defaultMode(settings);
  const { ssl = '', requiressl } = parameters;
  const requiresTls = requiressl === '1' || MODE_OF_SSL.get(ssl) === 'require' || needsVerification(parameters);
  if (requiresTls && ['disable', 'allow', 'prefer'].includes(sslmode ?? ''))
    throw invalidSettings(`requires TLS, but also has sslmode=${sslmode}; write sslmode=verify-full`);
  return { ...settings, sslmode };
}

/** Whether a setting means nothing unless the server's certificate is verified. */
export function needsVerification({ sslrootcert, sslcrl, sslaccept }: Settings): boolean {
  return sslrootcert === 'system' || Boolean(sslcrl) || sslaccept === 'strict';
}

/** The servers to try. A single port applies to every host, and a gap in a list takes the default. */
export function listServers({ host, hostaddr, port = '' }: Settings): Server[] {
  const hosts = (host ?? hostaddr ?? '').split(',');
  const addresses = hostaddr?.split(',') ?? hosts;
  const ports = port.split(',');
  if (addresses.length !== hosts.length || (ports.length > 1 && ports.length !== hosts.length)) {
    throw invalidSettings('has lists of hosts, addresses or ports that differ in length');
  }
  return hosts.map((name, at) => {
    const address = addresses[at] || name || 'localhost';
    return { host: name || address, address, port: parsePort(ports[at] ?? port) };
  });
}

/** The error for settings that are wrong whatever the server. */
export function invalidSettings(cause: string): PermtreeError {
  return new PermtreeError('invalid-argument', `the store's URL, with the PG* variables, ${cause}`);
}

/** The text is not shown: in `joe:1234567/db`, it is a password. */
function parsePort(text: string): number {
  const port = Number(text || 5432);
  if (!Number.isInteger(port) || port < 1 || port > 65_535)
    throw invalidSettings('has a port that is not from 1 to 65535');
  return port;
}

/** Whoever names a certificate does not expect to go without TLS. */
function defaultMode(settings: Settings): string | undefined {
  const { ssl, requiressl, sslrootcert, sslcert, sslnegotiation } = settings;
  const mode = ssl ? (MODE_OF_SSL.get(ssl) ?? ssl) : process.env.PGSSLMODE || undefined;
  if (requiressl === '1' && !mode?.startsWith('verify-')) return 'require';
  const expectsTls = sslrootcert || sslcert || sslnegotiation === 'direct' || needsVerification(settings);
  return mode ?? (expectsTls ? 'require' : undefined);
}
