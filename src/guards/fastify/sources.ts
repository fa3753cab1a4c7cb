// Where a route's parameters come from.

import { SOURCES, type Source } from '../pipeline/parameters.js';
import type { Route } from './route-list.js';
import { readProperties } from './schemas.js';

/** A parameter that a route takes. */
export interface DeclaredParameter {
  readonly sources: Source[];
  /** Its schema, if it has one. */
  schema?: unknown;
  required: boolean;
}

/** Fastify's name for each source, in schemas and for validators. */
export const SCHEMA_KEYS = { params: 'params', query: 'querystring', body: 'body' } as const;

/** The parameters in a route's URL and in its schemas. */
export function listParameters(route: Route): Map<string, DeclaredParameter> {
  const { urlParams } = route;
  const declared = new Map<string, DeclaredParameter>(
    urlParams.map((name) => [name, { sources: ['params'], required: true }]),
  );
  for (const source of SOURCES) {
    for (const [name, { schema, required }] of readSourceSchema(route, source) ?? []) {
      // A schema cannot add a parameter to the URL.
      if (source === 'params' && !urlParams.includes(name)) continue;
      const parameter = declared.get(name) ?? { sources: [], required: false };
      declared.set(name, parameter);
      if (!parameter.sources.includes(source)) parameter.sources.push(source);
      parameter.schema ??= schema;
      parameter.required ||= required;
    }
  }
  return declared;
}

/** A source whose schema may name parameters that `listParameters` cannot see. */
export function findUnreadableSource(route: Route): Source | undefined {
  return SOURCES.find((source) => source !== 'params' && !readSourceSchema(route, source));
}

function readSourceSchema({ schema, scope }: Route, source: Source): ReturnType<typeof readProperties> {
  return readProperties(schema?.[SCHEMA_KEYS[source]], (id) => scope.getSchema(id));
}
