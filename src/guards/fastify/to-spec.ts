import { type ApiSpec, type Endpoint, nameOf, PARAMETER_TYPES, type Parameter } from '../../api-spec/api-spec.js';
import { byBytes } from '../../base/order.js';
import { isRecord } from '../../base/shape.js';
import { invalidRoute } from '../pipeline/declaration.js';
import type { Guard } from './guards.js';
import { specPathOf } from './route-list.js';
import { type Supplied, suppliedBy } from './sources.js';

/** The guarded routes as a spec. A HEAD route that merely repeats its GET route is left out. */
export function toSpec(guards: readonly Guard[]): ApiSpec {
  const endpoints = new Map<string, Endpoint>();
  for (const endpoint of guards.map(toEndpoint)) {
    const twin = endpoints.get(nameOf(endpoint));
    if (twin && !alike(twin, endpoint)) {
      throw invalidRoute(
        `${nameOf(endpoint)} stands for several routes with different permissions; a spec cannot hold that`,
      );
    }
    endpoints.set(nameOf(endpoint), endpoint);
  }
  const repeatsGet = (endpoint: Endpoint): boolean =>
    endpoint.method === 'HEAD' && alike(endpoint, endpoints.get(nameOf({ ...endpoint, method: 'GET' })));
  const listed = [...endpoints.values()].filter((endpoint) => !repeatsGet(endpoint));
  listed.sort((a, b) => byBytes(a.path, b.path) || byBytes(a.method, b.method));
  return { version: 1, endpoints: JSON.parse(JSON.stringify(listed)) };
}

function alike(a: Endpoint, b: Endpoint | undefined): boolean {
  return JSON.stringify(a.permissions) === JSON.stringify(b?.permissions);
}

function toEndpoint({ route, permissions, endpoint }: Guard): Endpoint {
  const supplied = Array.from(suppliedBy(route), ([name, parameter]) => [name, toParameter(name, parameter)]);
  const parameters = { ...Object.fromEntries(supplied), ...endpoint?.parameters };
  return {
    method: route.method,
    path: specPathOf(route),
    summary: endpoint?.summary,
    parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
    permissions,
    filters: endpoint?.filters,
  };
}

function toParameter(name: string, { schema, required }: Supplied): Parameter {
  return {
    type: PARAMETER_TYPES.find((type) => isRecord(schema) && schema.type === type),
    optional: required ? undefined : true,
    rest: name === '*' ? true : undefined,
  };
}
