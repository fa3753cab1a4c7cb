// Where a route's parameters come from.

import { SOURCES, type Source } from '../pipeline/parameters.js';
import type { Route } from './route-list.js';
import { propertiesOf } from './schemas.js';

/** A parameter that a route takes. */
export interface Supplied {
  readonly sources: Source[];
  /** Its schema, if it has one. */
  schema?: unknown;
  required: boolean;
}

/** Fastify's name for a source, in schemas and for validators. */
export function partOf(source: Source): 'params' | 'querystring' | 'body' {
  return source === 'query' ? 'querystring' : source;
}

/** The parameters in a route's URL and in its schemas. */
export function suppliedBy(route: Route): Map<string, Supplied> {
  const { urlParams } = route;
  const supplied = new Map<string, Supplied>(urlParams.map((name) => [name, { sources: ['params'], required: true }]));
  for (const source of SOURCES) {
    for (const [name, { schema, required }] of propertiesIn(route, source) ?? []) {
      // A schema cannot add a parameter to the URL.
      if (source === 'params' && !urlParams.includes(name)) continue;
      const parameter = supplied.get(name) ?? { sources: [], required: false };
      supplied.set(name, parameter);
      if (!parameter.sources.includes(source)) parameter.sources.push(source);
      parameter.schema ??= schema;
      parameter.required ||= required;
    }
  }
  return supplied;
}

/** A source whose schema may name parameters that `suppliedBy` cannot see. */
export function unreadSourceOf(route: Route): Source | undefined {
  return SOURCES.find((source) => source !== 'params' && !propertiesIn(route, source));
}

function propertiesIn({ schema, scope }: Route, source: Source): ReturnType<typeof propertiesOf> {
  return propertiesOf(schema?.[partOf(source)], (id) => scope.getSchema(id));
}
