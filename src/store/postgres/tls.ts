// What each `sslmode` means. The driver never falls back, and warns of most modes, so it is given TLS options instead.

import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type ConnectionOptions, checkServerIdentity, type SecureVersion } from 'node:tls';
import { quote } from '../../base/quote.js';
import { systemCause } from '../../base/system-error.js';
import { invalidSettings, needsVerification, type Server, type Settings } from './settings.js';

const MODES = ['disable', 'allow', 'prefer', 'no-verify', 'require', 'verify-ca', 'verify-full'] as const;
const DEFAULT_FILES = {
  sslrootcert: 'root.crt',
  sslcert: 'postgresql.crt',
  sslkey: 'postgresql.key',
  sslcrl: 'root.crl',
};
const UNTRUSTED = /SELF_SIGNED|^UNABLE_TO_(?:VERIFY_LEAF_SIGNATURE|GET_ISSUER_CERT)/;

/** A value of `sslmode`. */
export type SslMode = (typeof MODES)[number];
/** False for no TLS. */
export type Encryption = ConnectionOptions | false;

/** The mode to enforce. The default is libpq's. `uselibpqcompat` is the driver's way to ask for libpq's weaker `require`. */
export function readSslMode(settings: Settings): SslMode {
  const { sslmode = 'prefer', sslrootcert, uselibpqcompat } = settings;
  const mode = MODES.find((known) => known === sslmode);
  if (!mode) throw invalidSettings(`has the sslmode ${quote(sslmode)}; write one of ${MODES.join(', ')}`);
  const mustVerify = needsVerification(settings);
  if (mode === 'require' && uselibpqcompat === 'true') return sslrootcert || mustVerify ? 'verify-ca' : 'no-verify';
  if (mustVerify && ['allow', 'prefer', 'no-verify'].includes(mode)) {
    throw invalidSettings(
      `has sslrootcert=system, sslcrl or sslaccept=strict, which sslmode=${mode} does not enforce; write sslmode=verify-full`,
    );
  }
  return mode;
}

/** The ways to try with `server`, in order. Files are read each time, so that a renewed certificate is found. */
export function encryptionsToTry(server: Server, mode: SslMode, settings: Settings): Encryption[] {
  if (mode === 'disable' || server.address.startsWith('/')) return [false];
  const ca = settings.sslrootcert === 'system' ? undefined : readTlsFile('sslrootcert', settings);
  const optional = mode === 'allow' || mode === 'prefer';
  // A public authority signs for anyone, so only a root certificate of the user's own can do without the host name.
  const anyName = ca !== undefined && (optional || mode === 'verify-ca');
  const tls: ConnectionOptions = {
    ca,
    crl: ca || settings.sslcrl ? readTlsFile('sslcrl', settings) : undefined,
    ...(settings.sslcertmode !== 'disable' && {
      cert: readTlsFile('sslcert', settings),
      key: readTlsFile('sslkey', settings),
    }),
    minVersion: settings.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: settings.ssl_max_protocol_version as SecureVersion | undefined,
    passphrase: settings.sslpassword,
    rejectUnauthorized: optional ? ca !== undefined : mode !== 'no-verify',
    checkServerIdentity: (_, certificate) => (anyName ? undefined : checkServerIdentity(server.host, certificate)),
  };
  const needsTls = tls.minVersion || settings.channel_binding === 'require' || settings.sslnegotiation === 'direct';
  if (!optional || needsTls) return [tls];
  return mode === 'allow' ? [false, tls] : [tls, false];
}

/** What to write, if `error` is about the server's certificate. */
export function certificateAdvice({ code = '' }: NodeJS.ErrnoException): string | undefined {
  if (UNTRUSTED.test(code)) {
    return "to trust it, write sslmode=verify-ca&sslrootcert=FILE, with the server's certificate or its authority's in FILE; to encrypt without knowing who answers, write sslmode=no-verify";
  }
  if (code !== 'ERR_TLS_CERT_ALTNAME_INVALID') return undefined;
  return 'use a name that the certificate has, or write sslmode=verify-ca&sslrootcert=FILE to check only who signed it';
}

/** Undefined if the default file is missing. A file that the settings name must exist. */
function readTlsFile(keyword: keyof typeof DEFAULT_FILES, settings: Settings): Buffer | undefined {
  const path = settings[keyword] ?? join(homedir(), '.postgresql', DEFAULT_FILES[keyword]);
  if (settings[keyword] === undefined && !existsSync(path)) return undefined;
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Error(`its ${keyword} ${quote(path)} cannot be read: ${systemCause(error) ?? (error as Error).message}`);
  }
}
