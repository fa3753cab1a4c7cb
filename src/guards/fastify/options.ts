import type { FastifyRequest } from 'fastify';
import type { Permissions } from '../../core/index.js';
import type { GuardOptions, Privilege } from '../pipeline/options.js';

/** The options of the plugin. Give either `engine` or `store`. `authenticate` runs before the body is read. */
export interface PermtreeOptions extends GuardOptions<FastifyRequest> {
  /** Declarations for routes that have none of their own: a parsed API spec, or the contents of its file. */
  readonly spec?: object | string;
  /** Declarations for third-party routes, by URL prefix: `{ '/docs': { user: 'world' }, 'OPTIONS *': ... }`. */
  readonly prefixes?: Readonly<Record<string, Permissions<Privilege>>>;
}
