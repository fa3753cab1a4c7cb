import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Endpoint } from '../../api-spec/api-spec.js';
import type { Model } from '../../core/index.js';
import type { LiveStore } from '../../store/live-store.js';
import type { Parameters } from '../verbs/parameters.js';
import type { Failure } from './http-error.js';
import type { Metrics } from './operations/metrics.js';
import type { ServerOptions } from './options.js';
import type { Authenticator } from './sign-in/authenticator.js';

/** What the routes of one server share. */
export interface ServerContext {
  readonly store: LiveStore;
  readonly options: ServerOptions;
  /** Every endpoint of the server, with its full path. */
  readonly endpoints: readonly Endpoint[];
  readonly protocol: Protocol;
  readonly authenticator: Authenticator;
  readonly metrics: Metrics;
}

/** A system's own API, which the server speaks beside AuthZEN. */
export interface Protocol {
  readonly basePath: string;
  endpointsFor(model: Model): Endpoint[];
  /** Undefined for an endpoint of another API. */
  parametersOf(endpoint: Endpoint): Parameters | undefined;
  routes(app: FastifyInstance, options: { server: ServerContext }): Promise<void>;
  sendFailure(failure: Failure, request: FastifyRequest, reply: FastifyReply): void;
}
