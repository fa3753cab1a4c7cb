import Fastify, { type FastifyInstance, type FastifyServerOptions, LogController } from 'fastify';
import type { Endpoint } from '../../api-spec/api-spec.js';
import { packagedSpec } from '../../api-spec/packaged.js';
import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { printable } from '../../base/quote.js';
import { callable, optional, record, shapeCheck, texts } from '../../base/shape.js';
import permtree from '../../guards/fastify/index.js';
import { LiveStore } from '../../store/live-store.js';
import { metadataRewrite } from './authzen/metadata.js';
import { authzenRoutes } from './authzen/routes.js';
import type { Protocol, ServerContext } from './context.js';
import { sendFailure } from './failures.js';
import { addHeaders } from './headers.js';
import { HttpError } from './http-error.js';
import { inspectorRoutes } from './inspector.js';
import { Metrics } from './operations/metrics.js';
import { observeRequests } from './operations/observe.js';
import { operationsRoutes } from './operations/routes.js';
import type { ServerOptions } from './options.js';
import { Authenticator } from './sign-in/authenticator.js';

const DEFAULT_REQUEST_TIMEOUT = 30_000;

const checkOptions = shapeCheck('invalid-argument', {
  store: { expected: 'the result of openStore', accepts: (value) => value instanceof LiveStore },
  authenticate: optional(callable),
  mfa: optional(callable),
  audit: optional(record),
  https: optional(record),
  trustProxy: optional(texts),
  publicUrl: optional({
    expected: 'an http:// or https:// URL without a query',
    accepts: (value) => typeof value === 'string' && /^https?:\/\/[^?#@]+$/.test(value) && URL.canParse(value),
  }),
  requestTimeout: optional({
    expected: 'a whole number of milliseconds from 1',
    accepts: (value) => Number.isSafeInteger(value) && (value as number) > 0,
  }),
  logger: optional({ expected: '', accepts: () => true }),
});

/** A Fastify instance that serves AuthZEN, and a system's own `protocol`. It is not listening yet. */
export async function createServer(options: ServerOptions, protocol: Protocol): Promise<FastifyInstance> {
  checkOptions(options);
  const store = options.store as LiveStore;
  const endpoints = [...protocol.endpointsFor(store.engine.model), ...packagedSpec('permtree-server').endpoints];
  const authenticator = new Authenticator(store.replica, exceptOnOpenRoutes(options.authenticate, endpoints));
  const server: ServerContext = { store, options, endpoints, protocol, authenticator, metrics: new Metrics(store) };

  const app = newFastify(options, protocol);
  app.setErrorHandler((error, request, reply) => sendFailure(protocol, error, request, reply));
  app.setNotFoundHandler((request, reply) =>
    sendFailure(protocol, new HttpError(404, 'there is no such endpoint'), request, reply),
  );
  // Before the guard, so that a request waits for its minimum revision before anything is decided.
  addHeaders(app, store);
  authenticator.decorate(app);
  await app.register(permtree, {
    store,
    spec: { version: 1, endpoints },
    authenticate: (request) => authenticator.authenticate(request),
    mfa: options.mfa,
  });
  observeRequests(app, server);
  for (const routes of [protocol.routes, authzenRoutes, inspectorRoutes, operationsRoutes])
    await app.register(routes, { server });
  return app;
}

/** An outage of single sign-on must not fail the health checks. */
function exceptOnOpenRoutes(
  authenticate: ServerOptions['authenticate'],
  endpoints: readonly Endpoint[],
): ServerOptions['authenticate'] {
  const open = new Set(endpoints.filter(({ permissions }) => permissions.user === 'world').map(({ path }) => path));
  return authenticate && ((request) => (open.has(request.routeOptions.url ?? '') ? undefined : authenticate(request)));
}

function newFastify(options: ServerOptions, protocol: Protocol): FastifyInstance {
  const { https, trustProxy = [], logger, requestTimeout = DEFAULT_REQUEST_TIMEOUT } = options;
  const timing = {
    requestTimeout,
    headersTimeout: requestTimeout,
    connectionsCheckingInterval: Math.min(requestTimeout, 1000),
  };
  const settings: FastifyServerOptions = {
    logger,
    // Fastify's own lines hold the query, which may hold a password.
    logController: new LogController({ disableRequestLogging: true }),
    // Most requests log nothing, so none gets a logger of its own. Each line names its request itself.
    childLoggerFactory: (root) => root,
    requestIdHeader: 'x-request-id',
    trustProxy: trustProxy.length > 0 && [...trustProxy],
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout,
    rewriteUrl: metadataRewrite(options.publicUrl),
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: LIMITS.pathLength },
    ajv: { customOptions: { coerceTypes: false, removeAdditional: false } },
    frameworkErrors: (_error, request, reply) =>
      sendFailure(protocol, new HttpError(400, 'the URL is malformed'), request, reply),
  };
  try {
    const transport = https ? { https: { ...https, ...timing, handshakeTimeout: requestTimeout } } : { http: timing };
    return Fastify({ ...settings, ...transport } as FastifyServerOptions);
  } catch (error) {
    const { message, opensslErrorStack, library } = error as Error & { opensslErrorStack?: unknown; library?: unknown };
    const what = opensslErrorStack || library ? 'the TLS certificate and key cannot be used' : 'invalid server option';
    throw new PermtreeError('invalid-argument', `${what}: ${printable(message)}`);
  }
}
