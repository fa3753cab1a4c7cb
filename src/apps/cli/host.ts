// A real Proxmox host as the source: its folder, its API, or what its commands print.

import { withLocation } from '../../base/errors.js';
import type { Model } from '../../core/index.js';
import type { Host } from '../../system-api/handlers.js';
import type { ExportFile, Imported } from '../../system-api/importer.js';
import { HostFolder } from '../../systems/proxmox/host/folder.js';
import { inputName } from './input.js';
import { type Streams, warn } from './invocation.js';
import { createProgress } from './output/progress.js';
import { readTrust, type TrustOptions } from './tls.js';

/** What a real host knows beside its config. Nothing is read until it is asked for. */
export interface HostFacts {
  /** Reads the guests with these ids, or all guests. It also reads all if the host allows only tags that are in use. */
  readonly host?: (guests?: readonly string[]) => Promise<Host>;
  /** The ids of the host's guests, if they can affect an answer. A plain check needs these and no other facts. */
  readonly listedGuests?: () => Promise<Host['listedGuests']>;
  /** The host's own list of endpoints, if it has one. */
  readonly apidoc?: () => Promise<Uint8Array | undefined>;
}

/** How a host is reached over its API. */
export interface HostOptions extends TrustOptions {
  /** The environment variable that has the token, if it is not `PVE_API_TOKEN`. */
  readonly tokenVariable?: string;
  /** For the new source of `diff`, these replace `ca` and `fingerprint`. */
  readonly newCa?: string;
  readonly newFingerprint?: string;
}

const APIDOC = '/pve-docs/api-viewer/apidoc.js';

/** Opens `/etc/pve` or a copy of it. Undefined if `path` is some other folder. */
export function openFolder(
  path: string,
  streams: Streams,
): (HostFacts & { userCfg(): Uint8Array | undefined }) | undefined {
  const folder = HostFolder.at(path, createWarner(path, streams));
  return (
    folder && {
      userCfg: () => folder.userCfg(),
      host: async (guests) => folder.host(guests),
      apidoc: async () => folder.apidoc(),
    }
  );
}

/** Reads a host's config over its API. Its facts are fetched when they are asked for. */
export async function readUrl(
  url: string,
  asked: Model | undefined,
  options: HostOptions,
  streams: Streams,
): Promise<Imported & HostFacts> {
  const [{ parseOrigin }, { Client }, { readRemote }, { RemoteFacts }, { hasNoAccessOnPools }] = await Promise.all([
    import('../../base/origin.js'),
    import('../../systems/proxmox/host/remote/client.js'),
    import('../../systems/proxmox/host/remote/read.js'),
    import('../../systems/proxmox/host/remote/facts.js'),
    import('../../systems/proxmox/host/access.js'),
  ]);
  const origin = parseOrigin(url, await readTrust(options, streams));
  const { tokenVariable = 'PVE_API_TOKEN' } = options;
  const client = new Client(origin, streams.env[tokenVariable], { variable: tokenVariable });
  const listener = { warn: createWarner(url, streams), report: await createProgress([], streams) };
  // A failure closes all connections, so that pending requests do not keep the command from ending.
  const reading = <T>(work: Promise<T>): Promise<T> =>
    work.catch((error) => {
      origin.agent.destroy();
      throw withLocation(error, inputName(url));
    });
  const { engine, isPermtree } = await reading(readRemote(client, asked, listener));
  const facts = new RemoteFacts(client, engine, listener);
  return {
    engine,
    warnings: [],
    host: (guests) => reading(facts.host(guests)),
    // A permtree server lists every member of a pool.
    listedGuests: !isPermtree && hasNoAccessOnPools(engine) ? () => reading(facts.guestIds()) : undefined,
    apidoc: () => client.file(APIDOC),
  };
}

/** Reads what `pveum ... list` and `pvesh get` print. */
export async function importListings(
  files: readonly ExportFile[],
  releases: { asked?: Model; usual?: Model },
): Promise<Imported & HostFacts> {
  const { readListings } = await import('../../systems/proxmox/host/listings/read.js');
  const { host, listedGuests, ...imported } = readListings(files, releases);
  return { ...imported, host: async () => host, listedGuests: listedGuests && (async () => listedGuests) };
}

/** Prints each warning once, though a command may read the facts several times. */
function createWarner(source: string, streams: Streams): (warning: string) => void {
  const printed = new Set<string>();
  return (warning) => {
    if (!printed.has(warning)) warn(streams, [`${inputName(source)}: ${warning}`]);
    printed.add(warning);
  };
}
