// The keywords that ask for safety. Each is enforced or refused, and only the other keywords may be ignored.

import { nearMiss } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';

const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** The values that the store can honour. */
const CHOICES = new Map([
  ['channel_binding', ['disable', 'prefer', 'require']],
  ['requiressl', ['0', '1']],
  ['sslaccept', ['strict', 'accept_invalid_certs']],
  ['sslcertmode', ['disable', 'allow']],
  ['sslnegotiation', ['postgres', 'direct']],
  ['sslsni', ['1']],
  ['ssl_min_protocol_version', TLS_VERSIONS],
  ['ssl_max_protocol_version', TLS_VERSIONS],
  ['min_protocol_version', ['3.0']],
]);

/** The keywords that are always refused, with the message for each. */
const UNSUPPORTED = new Map([
  ['service', 'names a service, and pg_service.conf is not read; write out its settings'],
  ['requirepeer', "has requirepeer, and Node cannot tell who owns a socket; rely on its folder's permissions"],
  ['sslcrldir', 'has sslcrldir, which is not supported; use sslcrl'],
]);

/** These are enforced or checked elsewhere. */
const ENFORCED = ['ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'sslcrl', 'sslpassword', 'require_auth'];
/** These only tune a feature that the store never uses. */
const HARMLESS = ['sslcompression', 'gsslib', 'gssdelegation', 'krbsrvname'];
const ABOUT_SAFETY = /ssl|tls|cert|crl|auth|requir|channel|bind|gss|krb|verif|secur|crypt|peer|trust|read.?only/i;
const LONG_KEYWORDS = ['sslmode', 'sslrootcert', 'channel_binding', 'require_auth', 'gssencmode', 'service'];
/** A keyword that a wrong separator has left inside the value before it. */
const SWALLOWED = /[?&;,\s](?:ssl\w*|channel_binding|require\w+|gssencmode)=/i;

/** Why the store cannot honour `keyword`, if it cannot and may not ignore it. No value is quoted, as it may be a secret. */
export function keywordProblem(keyword: string, value: string): string | undefined {
  const choices = CHOICES.get(keyword);
  if (choices)
    return choices.includes(value)
      ? undefined
      : `has a ${keyword} that is not supported; write ${choices.join(' or ')}`;
  if (keyword === 'gssencmode')
    return ['disable', 'prefer'].includes(value) ? undefined : 'requires GSSAPI, which is not supported; use sslmode';
  if (UNSUPPORTED.has(keyword)) return value === '' ? undefined : UNSUPPORTED.get(keyword);
  if (value === '' && ['ssl', 'sslmode', 'require_auth'].includes(keyword)) return `has no value for ${keyword}`;
  if (!keyword.endsWith('password') && SWALLOWED.test(value))
    return 'has one parameter inside the value of another; write ? before the first, and & between them';
  if (ENFORCED.includes(keyword) || HARMLESS.includes(keyword)) return undefined;
  const meant = nearMiss(keyword, LONG_KEYWORDS);
  if (meant === undefined && !ABOUT_SAFETY.test(keyword)) return undefined;
  const advice = meant === undefined ? 'remove it, or use sslmode' : `did you mean ${meant}?`;
  return `has the parameter ${quote(keyword.replace(/[:=].*/s, ''))}, which the store cannot enforce; ${advice}`;
}
