// Runs `permtree serve` until a signal stops it.

import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { printable } from '../../base/quote.js';
import { shellLine } from '../../base/shell.js';
import { systemCause } from '../../base/system-error.js';
import type { LiveStore } from '../../store/live-store.js';
import { open } from '../../store/open.js';
import { accessApi } from '../proxmox-api/routes.js';
import { createServer } from '../server/build.js';
import type { ServerOptions } from '../server/options.js';
import { type Streams, usageError } from './invocation.js';
import { nextSignal } from './signals.js';
import { requestedModel, requireStoreOnly, type StoreFlags, storeLocation } from './store.js';
import { readKeyPair, type TlsOptions } from './tls.js';

/** How long requests under way may take after a signal. A commit that has begun is finished regardless. */
const GRACE_MS = 10_000;

interface ServeOptions
  extends StoreFlags,
    TlsOptions,
    Pick<ServerOptions, 'trustProxy' | 'publicUrl' | 'requestTimeout'> {
  readonly host: string;
  readonly port: number;
  readonly auditPrivilege?: string;
  readonly auditPath?: string;
  readonly maxStaleness?: number;
  readonly logLevel: string;
}

/** `serve`. */
export async function serve(options: ServeOptions, streams: Streams): Promise<void> {
  requireStoreOnly(options);
  const settings = await readSettings(options, streams);
  let app: FastifyInstance | undefined;
  const onError = (error: Error): void => app?.log.error(`cannot follow the store: ${error.message}`);
  const { maxStaleness } = options;
  const store = await open(
    storeLocation(options, streams),
    { model: requestedModel(options), maxStaleness, onError },
    true,
  );
  try {
    app = await createServer({ ...settings, store }, accessApi);
    const url = await listen(app, options);
    const signal = nextSignal();
    streams.stdout.write(`permtree is listening on ${url}\n${firstSteps(store, options)}`);
    app.log.info({ signal: await signal }, 'shutting down');
  } finally {
    const deadline = setTimeout(() => app?.server.closeAllConnections(), GRACE_MS);
    await app?.close();
    clearTimeout(deadline);
    await store.close();
  }
}

async function readSettings(options: ServeOptions, streams: Streams): Promise<Omit<ServerOptions, 'store'>> {
  const { auditPath, auditPrivilege, trustProxy, publicUrl, requestTimeout, logLevel } = options;
  if (auditPath !== undefined && auditPrivilege === undefined) throw usageError('--audit-path needs --audit-privilege');
  return {
    https: await readKeyPair(options, streams),
    audit: auditPrivilege === undefined ? undefined : { path: auditPath ?? '/', privilege: auditPrivilege },
    trustProxy,
    publicUrl,
    requestTimeout,
    logger: { level: logLevel, stream: streams.stderr },
  };
}

async function listen(app: FastifyInstance, { host, port, tlsCert }: ServeOptions): Promise<string> {
  await app.ready();
  await app.listen({ host, port }).catch((error: Error) => {
    throw usageError(printable(`cannot listen on ${host} port ${port}: ${systemCause(error) ?? error.message}`));
  });
  const { address, port: bound } = app.server.address() as AddressInfo;
  if (!tlsCert && !/^(?:127\.|::1$)/.test(address))
    app.log.warn('without TLS, passwords and secrets travel in the clear');
  return `${tlsCert ? 'https' : 'http'}://${address.includes(':') ? `[${address}]` : address}:${bound}`;
}

/** Advice for a store without credentials. It does not repeat the store's URL, which may hold a password. */
function firstSteps({ replica, engine: { model } }: LiveStore, { store }: ServeOptions): string {
  if (replica.hashes.size > 0) return '';
  const choice =
    store === undefined ? '' : store.includes('://') ? ' --store URL' : ` ${shellLine(['--store', store])}`;
  const user = shellLine([model.superusers[0] ?? 'USER']);
  return `Nobody can sign in yet. Set a password or make a token; either works at once:
  permtree${choice} passwd ${user}
  permtree${choice} user token add ${user} admin --privsep 0
`;
}
