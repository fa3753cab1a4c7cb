// What a check reads of a Hono request. Hono leaves the body to the handler, which may parse it in any format.

import type { Context, HonoRequest } from 'hono';
import { append } from '../../base/multimap.js';
import { UNPARSED_BODY, type UrlParts } from '../pipeline/parameters.js';
import type { RouteCheck } from '../pipeline/route-check.js';

const URL_ENCODED = 'application/x-www-form-urlencoded';

/** The parameters in the URL. A name that the query repeats has a list. */
export function readUrl({ req }: Context, rule: RouteCheck): UrlParts {
  const query = req.url.includes('?') ? toFields(Object.entries(req.queries())) : undefined;
  return { params: readPath(req, req.param, rule), query };
}

/** The rule's parameters in the path. Hono is several times slower to list all than to give each by its name. */
export function readPath(request: HonoRequest, param: (name: string) => unknown, rule: RouteCheck): object {
  const params: Record<string, unknown> = {};
  for (const { name } of rule.parameters) params[name] = param.call(request, name);
  return params;
}

/** Reads a copy of the body, so that the handler still can. An upload is read only if the check needs it. */
export function readBody({ req }: Context, rule: RouteCheck): Promise<unknown> | undefined {
  if (req.method === 'GET' || req.method === 'HEAD') return undefined;
  const isNeeded = readsBody(rule);
  if (!isNeeded && !hasJson(req) && readMediaType(req) !== URL_ENCODED) return undefined;
  return parseBody(req, isNeeded).catch(() => UNPARSED_BODY);
}

/** Whether the route takes a parameter of its check from the body. */
export function readsBody({ parameters }: RouteCheck): boolean {
  return parameters.some(({ sources }) => sources.includes('body'));
}

async function parseBody(request: HonoRequest, isNeeded: boolean): Promise<unknown> {
  const header = request.header('content-type') ?? '';
  const type = readMediaType(request);
  // Of several types, Hono goes by the first and the runtime by the last.
  if (header.replace(/"[^"\\]*"/g, '').includes(',')) return UNPARSED_BODY;
  // If a middleware has read the body, Hono has kept it.
  const readable = request.raw.bodyUsed ? request : request.raw.clone();
  if (type === 'multipart/form-data' || request.bodyCache.formData) return readForm(await readable.formData());
  const bytes = await readable.arrayBuffer();
  if (bytes.byteLength === 0) return undefined;
  const json = tryParseJson(new TextDecoder().decode(bytes));
  if (hasJson(request)) return json ?? UNPARSED_BODY;
  // `c.req.json()` ignores the type, and one text can be both JSON and a form, with other values in each.
  if (type !== URL_ENCODED || (isNeeded && json !== undefined)) return UNPARSED_BODY;
  return readForm(await new Response(bytes, { headers: { 'content-type': type } }).formData());
}

/** Whether the request says that its body is JSON. */
export function hasJson(request: HonoRequest): boolean {
  return /^application\/(?:.+\+)?json$/.test(readMediaType(request));
}

function readMediaType(request: HonoRequest): string {
  return request.header('content-type')?.split(';', 1)[0]?.trim().toLowerCase() ?? '';
}

function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A form's fields, as a check reads them. */
export function readForm(form: FormData): Record<string, unknown> {
  const values = new Map<string, unknown[]>();
  form.forEach((value, name) => {
    append(values, name, value);
  });
  return toFields([...values]);
}

/** Hono gives a handler the first of several values in a query, and the last in a form. The check gets the list. */
function toFields(entries: readonly (readonly [string, readonly unknown[]])[]): Record<string, unknown> {
  return Object.fromEntries(entries.map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}
