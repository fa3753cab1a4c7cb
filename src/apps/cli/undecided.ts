// What a host's API or listings leave undecided: an allow on an id that has no guest.

import { viewOf, type Who, withSubject } from '../../core/index.js';
import type { Host } from '../../system-api/handlers.js';
import { unlistedGuestDoubt } from '../../systems/proxmox/unlisted-guests.js';
import { type Streams, warn } from './invocation.js';
import type { HostFacts, Source } from './source.js';

/** `host`, with the ids of the source's guests if they can affect an answer. */
export async function withListedGuests(source: HostFacts, host?: Host): Promise<Host | undefined> {
  return source.listedGuests ? { guests: {}, ...host, listedGuests: await source.listedGuests() } : host;
}

/** Why the allows of `who` on some of these normal `paths` cannot be relied on. */
export async function undecidedReasons(source: Source, who: Who, paths: readonly string[]): Promise<string[]> {
  const host = paths.some((path) => path.startsWith('/vms/')) ? await withListedGuests(source) : undefined;
  const view = viewOf(source.engine);
  return host
    ? withSubject(view, who, (name) => paths.flatMap((path) => unlistedGuestDoubt(view, name, path, host) ?? []))
    : [];
}

/** For a command that saves the config: a grant that is added later could escape a pool's NoAccess. */
export function warnOfUnlistedMembers(source: HostFacts, streams: Streams): void {
  const warning =
    "a pool's member that has no guest is left out, so a NoAccess on that pool misses it; the host's user.cfg has it";
  if (source.listedGuests) warn(streams, [warning]);
}
