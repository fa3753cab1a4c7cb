import type { FastifyRequest } from 'fastify';
import type { Who } from '../engine/described.js';
import type { Model } from '../engine/model.js';
import type { Engine } from '../engine.js';
import type { Refusal } from '../expression/decision.js';
import type { Params, Permissions } from '../expression/expression.js';

/**
 * Name your model here, and a misspelt privilege in a route or a handler does not compile:
 * `declare module 'permtree/fastify' { interface Register { model: typeof proxmox } }`
 */
// biome-ignore lint/suspicious/noEmptyInterface: users add to it
export interface Register {}

export type Privilege = Register extends { model: Model<infer P> } ? P : string;

type Subject = Who | undefined | null;

/** One decision, for an audit log. */
export type DecisionEvent = { readonly subject: string | undefined; readonly allowed: boolean } & (
  | {
      readonly kind: 'route';
      /** The parameters that the route's check uses. */
      readonly params: Params;
      readonly refusal?: Refusal;
    }
  | { readonly kind: 'can' | 'assert'; readonly path: string; readonly privilege: string }
  | {
      /** It counts as allowed if nothing was left out. */
      readonly kind: 'filter';
      readonly privilege: string;
      readonly kept: readonly string[];
      readonly dropped: readonly string[];
    }
  | {
      /** It counts as allowed unless it is empty. */
      readonly kind: 'scope';
      readonly privilege: string;
    }
);

export interface EngineSource {
  readonly engine: Engine;
  readonly stale?: boolean;
}

/** The options of the plugin. Give either `engine` or `store`. */
export interface PermtreeOptions {
  readonly engine?: Engine;
  /** While it is `stale`, a request that needs a decision gets a 503. Its `engine` is read anew for each. */
  readonly store?: EngineSource;
  /** The name of the user or token that makes the request, or `{ id, groups }`, if any. It runs before the body is read. */
  readonly authenticate: (request: FastifyRequest) => Subject | PromiseLike<Subject>;
  /** Whether the caller used a second factor, for policies. Without it, that fact is missing. */
  readonly mfa?: (request: FastifyRequest) => boolean | undefined;
  /** Declarations for routes that have none of their own: a parsed API spec, or the contents of its file. */
  readonly spec?: object | string;
  /** Declarations for third-party routes, by URL prefix: `{ '/docs': { user: 'world' }, 'OPTIONS *': ... }`. */
  readonly prefixes?: Readonly<Record<string, Permissions<Privilege>>>;
  /** Sees every decision. If it throws, the request fails; a promise that it returns is not waited for. */
  readonly onDecision?: (event: DecisionEvent, request: FastifyRequest) => unknown;
}
