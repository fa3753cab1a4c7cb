import { PermtreeError } from '../base/errors.js';
import { printable } from '../base/quote.js';

/** `url` as messages show it. A password may be in the query too. */
export function withoutSecrets(url: string): string {
  // `postgres://joe@/db?host=/run` has no host, which the driver allows and URL does not.
  const parsed = URL.canParse(url) ? url : url.replace('@/', '@localhost/');
  if (URL.canParse(parsed)) {
    const { protocol, host, pathname, search, hash } = new URL(parsed);
    if (!`${pathname}${hash}`.includes('@') && (pathname !== '' || !search.includes('@'))) {
      return printable(`${protocol}//${host}${pathname}`);
    }
  }
  throw new PermtreeError(
    'invalid-argument',
    "the store's URL is malformed; in a password, write / ? # as %2F %3F %23",
  );
}
