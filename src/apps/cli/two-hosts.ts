// `diff` may read two hosts. Each has its own token, and may have its own authority or fingerprint.

import { isUrl } from './input.js';
import { type Streams, usageError } from './invocation.js';
import type { SourceOptions } from './source.js';

const VARIABLES = ['PVE_API_TOKEN_OLD', 'PVE_API_TOKEN_NEW'] as const;

/** The options for the old and the new source. Throws if they are two hosts, and one has no token of its own. */
export function withOwnCredentials(
  old: SourceOptions,
  fresh: SourceOptions,
  { env }: Streams,
): [SourceOptions, SourceOptions] {
  const { newCa: ca, newFingerprint: fingerprint } = fresh;
  const trusted = (ca ?? fingerprint) === undefined ? fresh : { ...fresh, ca, fingerprint };
  const [first, second] = [hostAddress(old), hostAddress(fresh)];
  if (first === undefined || second === undefined || first === second) return [old, trusted];
  if (VARIABLES.some((name) => !env[name])) {
    throw usageError(
      `a token goes only to its own host, so for two hosts set both ${VARIABLES.join(' and ')}, in place of PVE_API_TOKEN. If the new host needs another --ca or --fingerprint, give --new-ca or --new-fingerprint`,
    );
  }
  return [
    { ...old, tokenVariable: VARIABLES[0] },
    { ...trusted, tokenVariable: VARIABLES[1] },
  ];
}

/** The address includes the URL's path, because one gateway may lead to several hosts. */
function hostAddress({ config: [name = ''] = [] }: SourceOptions): string | undefined {
  if (!isUrl(name) || !URL.canParse(name)) return undefined;
  const { origin, pathname } = new URL(name);
  return origin + pathname.replace(/\/(?:api2\/json\/?)?$/, '');
}
