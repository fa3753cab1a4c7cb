import type { FastifyServerOptions } from 'fastify';
import type { PermtreeOptions } from '../../guards/fastify/options.js';
import type { Store } from '../../store/store.js';

/** The options of `buildServer`. */
export interface ServerOptions {
  /** The server does not close it. */
  readonly store: Store;
  /** For single sign-on: who makes the request. If it names nobody, tokens and tickets are tried. */
  readonly authenticate?: PermtreeOptions['authenticate'];
  /** Whether that caller used a second factor, for policies. */
  readonly mfa?: PermtreeOptions['mfa'];
  /** What it takes to ask the decision API about others. Each built-in model has a default. */
  readonly audit?: { readonly path: string; readonly privilege: string };
  /** A certificate and its key, in PEM. */
  readonly https?: { readonly cert: string | Buffer; readonly key: string | Buffer };
  /** The addresses and ranges of the proxies whose `X-Forwarded-*` headers are trusted. */
  readonly trustProxy?: readonly string[];
  /** The URL that clients use, for the AuthZEN metadata. Defaults to the URL of the request. */
  readonly publicUrl?: string;
  /** Milliseconds in which a request must arrive whole. Defaults to 30,000. */
  readonly requestTimeout?: number;
  /** As in Fastify. Defaults to none. */
  readonly logger?: FastifyServerOptions['logger'];
}
