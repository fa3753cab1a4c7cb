// PostgreSQL's URLs are not the web's: the host may be missing, or be a list. The driver's own reader takes no list.

import { PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';

const URL_PARTS = /^([^:]+:\/\/)(?:([^:/?#]*)(?::([^/?#]*))?@)?([^/?#@]*)(\/[^?@]*)?(?:\?(.*))?$/s;
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/;
const MAY_HOLD_AT_SIGN = /^(?:user|password|passfile|dbname|host|options|ssl\w+|\w*application_name)=/;

/** A parsed `postgres://` URL. */
export interface Url {
  /** The URL as messages show it: without the user, and without the query, where a password may be too. */
  readonly name: string;
  /** Under libpq's keywords, with `host` and `port` as lists parted by commas. Only a value in the query may be empty. */
  readonly parameters: Readonly<Record<string, string>>;
}

/** Parses `url`. A stray `@` means that a password has spilled into the parts that messages show, so it is refused. */
export function readUrl(url: string): Url {
  const [, scheme, user = '', password = '', servers = '', path = '', query = ''] = URL_PARTS.exec(url) ?? malformed();
  if (path === '' && query.includes('@')) malformed();
  const addresses = servers.split(',').map((server) => HOST_AND_PORT.exec(server) ?? malformed());
  const parts = {
    user,
    password,
    host: addresses.map(([, bracketed, host]) => bracketed ?? host).join(),
    port: addresses.map(([, , , port]) => port).join(),
    dbname: path.slice(1),
  };
  const inQuery = query.split('&').filter(Boolean).map(parsePair);
  // The last value wins, so an empty one comes first.
  const pairs = [
    ...inQuery.filter(([, value]) => value === ''),
    ...[...Object.entries(parts), ...inQuery].filter(([, value]) => value !== ''),
  ];
  return {
    name: printable(`${scheme}${servers}${path}`),
    parameters: Object.fromEntries(pairs.map(([keyword, value]) => [decode(keyword), decode(value)])),
  };
}

/** To libpq a plus is a plus. In `options` it stands for a space, which is how URLSearchParams writes one. */
function parsePair(text: string): [string, string] {
  if (text.includes('@') && !MAY_HOLD_AT_SIGN.test(text)) malformed();
  const [keyword = '', value = ''] = text.split(/=(.*)/s);
  return [keyword, keyword === 'options' ? value.replaceAll('+', ' ') : value];
}

/** A `%` that starts no escape stands for itself. A NUL would end its field in the protocol, and start another. */
function decode(text: string): string {
  if (text.includes('%00')) malformed();
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

function malformed(): never {
  const message = "the store's URL is malformed; in a password, write / ? # @ as %2F %3F %23 %40";
  throw new PermtreeError('invalid-argument', message);
}
