import { type ApiSpec, nameOf } from '../api-spec/api-spec.js';
import { type CallText, Router } from '../api-spec/router.js';
import type { Host } from '../models/handlers.js';
import { systemOf } from '../models/table.js';
import type { Source } from './source.js';

/** The source's facts, with only the guests that `calls` depend on. */
export async function hostFor(source: Source, spec: ApiSpec, calls: readonly CallText[]): Promise<Host | undefined> {
  const { handlers } = systemOf(source.engine.model);
  if (!source.host || !handlers || calls.length === 0) return undefined;
  const router = new Router(spec);
  const matches = calls.flatMap(({ method, url, params }) => router.match(method, url, params) ?? []);
  return source.host(matches.flatMap(({ endpoint, params }) => handlers.guestOf(nameOf(endpoint), params)?.id ?? []));
}
