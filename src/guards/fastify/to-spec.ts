import {
  type ApiSpec,
  type Endpoint,
  formatEndpoint,
  PARAMETER_TYPES,
  type Parameter,
} from '../../api-spec/api-spec.js';
import { byBytes } from '../../base/order.js';
import { isRecord } from '../../base/shape.js';
import { invalidRoute } from '../pipeline/route-check.js';
import type { GuardedRoute } from './guarded-routes.js';
import { toSpecPath } from './route-list.js';
import { type DeclaredParameter, listParameters } from './sources.js';

/** The guarded routes as a spec. A HEAD route that merely repeats its GET route is left out. */
export function toSpec(routes: readonly GuardedRoute[]): ApiSpec {
  const endpoints = new Map<string, Endpoint>();
  for (const endpoint of routes.map(toEndpoint)) {
    const earlier = endpoints.get(formatEndpoint(endpoint));
    if (earlier && !haveSamePermissions(earlier, endpoint)) {
      throw invalidRoute(
        `${formatEndpoint(endpoint)} stands for several routes with different permissions; a spec cannot hold that`,
      );
    }
    endpoints.set(formatEndpoint(endpoint), endpoint);
  }
  const repeatsGet = (endpoint: Endpoint): boolean =>
    endpoint.method === 'HEAD' &&
    haveSamePermissions(endpoint, endpoints.get(formatEndpoint({ ...endpoint, method: 'GET' })));
  const listed = [...endpoints.values()].filter((endpoint) => !repeatsGet(endpoint));
  listed.sort((a, b) => byBytes(a.path, b.path) || byBytes(a.method, b.method));
  return { version: 1, endpoints: JSON.parse(JSON.stringify(listed)) };
}

function haveSamePermissions(a: Endpoint, b: Endpoint | undefined): boolean {
  return JSON.stringify(a.permissions) === JSON.stringify(b?.permissions);
}

function toEndpoint({ route, rule, endpoint }: GuardedRoute): Endpoint {
  const declared = Array.from(listParameters(route), ([name, parameter]) => [name, toParameter(name, parameter)]);
  const parameters = { ...Object.fromEntries(declared), ...endpoint?.parameters };
  return {
    method: route.method,
    path: toSpecPath(route),
    summary: endpoint?.summary,
    parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
    permissions: rule.permissions,
    filters: endpoint?.filters,
  };
}

function toParameter(name: string, { schema, required }: DeclaredParameter): Parameter {
  return {
    type: PARAMETER_TYPES.find((type) => isRecord(schema) && schema.type === type),
    optional: required ? undefined : true,
    rest: name === '*' ? true : undefined,
  };
}
