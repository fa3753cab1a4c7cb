import type { Expression, Permissions } from '../core/index.js';

/** The types that a spec may give a parameter. */
export const PARAMETER_TYPES = ['string', 'integer', 'number', 'boolean', 'array', 'object'] as const;

/** A parameter of an endpoint, in its path, query or body. */
export interface Parameter {
  readonly type?: (typeof PARAMETER_TYPES)[number];
  readonly optional?: boolean;
  /** It ends the path and takes the rest of it, slashes included. */
  readonly rest?: boolean;
  readonly description?: string;
}

/** The rule by which a handler leaves items out of its list. The item's fields are the parameters. */
export interface Filter {
  readonly items: string;
  readonly check: Expression;
}

/** One method on one path, and who may call it. */
export interface Endpoint {
  readonly method: string;
  /** Each `{name}` in it is a parameter. */
  readonly path: string;
  readonly summary?: string;
  readonly parameters?: Readonly<Record<string, Parameter>>;
  readonly permissions: Permissions;
  /** For an endpoint that lets in every user: a check without which its handler refuses any call. It may ask for more. */
  readonly handlerCheck?: Expression;
  readonly filters?: readonly Filter[];
}

/** A list of endpoints, in the format of `api-specs/schema.json`. */
export interface ApiSpec {
  readonly version: 1;
  readonly title?: string;
  /** What comes before each endpoint's path in a URL. */
  readonly basePath?: string;
  readonly endpoints: readonly Endpoint[];
}

/** The `basePath` of a Proxmox spec. */
export const PROXMOX_BASE_PATH = '/api2/json';

/** The least that any call must pass: the endpoint's permissions, with its handler's check in place of `user: 'all'`. */
export function leastPermissions({ permissions, handlerCheck }: Endpoint): Permissions {
  const { user, ...others } = permissions;
  return handlerCheck && user === 'all' ? { ...others, check: handlerCheck } : permissions;
}

/** `GET /nodes/{node}`. */
export function formatEndpoint({ method, path }: Pick<Endpoint, 'method' | 'path'>): string {
  return `${method} ${path}`;
}

/** The names in braces in an endpoint's path, in their order. */
export function pathParameters(path: string): string[] {
  return Array.from(path.matchAll(/\{([^{}]+)\}/g), ([, name = '']) => name);
}

/** `GET /nodes/{}`: endpoints of one shape answer the same URLs. */
export function endpointShape(endpoint: Pick<Endpoint, 'method' | 'path'>): string {
  return formatEndpoint(endpoint).replace(/\{[^{}]+\}/g, '{}');
}
