// What a check reads of a Hono request. There the handler parses the body, in any way that it likes.

import type { HonoRequest } from 'hono';
import { append } from '../../base/multimap.js';
import type { Rule } from '../pipeline/declaration.js';
import type { Call } from '../pipeline/middleware.js';

const UNREAD = 'a body that cannot be read as one thing';

export function callOf(request: HonoRequest, rule: Rule): Call {
  const isWanted = rule.wanted.some(({ sources }) => sources.includes('body'));
  return {
    params: request.param(),
    query: fieldsOf(Object.entries(request.queries())),
    readBody: () => bodyOf(request, isWanted).catch(() => UNREAD),
  };
}

/** A copy is read, so that the handler still can. An upload is not read for a check that does not need it. */
async function bodyOf(request: HonoRequest, isWanted: boolean): Promise<unknown> {
  const header = request.header('content-type') ?? '';
  const [type, isJson] = [typeOf(request), hasJson(request)];
  const isEncoded = type === 'application/x-www-form-urlencoded';
  if (['GET', 'HEAD'].includes(request.method) || !(isWanted || isJson || isEncoded)) return undefined;
  // Of several types, Hono goes by the first and the runtime by the last.
  if (header.replace(/"[^"\\]*"/g, '').includes(',')) return UNREAD;
  // If a middleware has read the body, Hono has kept it.
  const readable = request.raw.bodyUsed ? request : request.raw.clone();
  if (type === 'multipart/form-data' || request.bodyCache.formData) return fieldsIn(await readable.formData());
  const bytes = await readable.arrayBuffer();
  if (bytes.byteLength === 0) return undefined;
  const json = jsonOrNothing(new TextDecoder().decode(bytes));
  if (isJson) return json ?? UNREAD;
  // `c.req.json()` ignores the type, and one text can be both JSON and a form, with other values in each.
  if (!isEncoded || (isWanted && json !== undefined)) return UNREAD;
  return fieldsIn(await new Response(bytes, { headers: { 'content-type': type } }).formData());
}

export function hasJson(request: HonoRequest): boolean {
  return /^application\/(?:.+\+)?json$/.test(typeOf(request));
}

function typeOf(request: HonoRequest): string {
  return request.header('content-type')?.split(';', 1)[0]?.trim().toLowerCase() ?? '';
}

function jsonOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function fieldsIn(form: FormData): Record<string, unknown> {
  const values = new Map<string, unknown[]>();
  form.forEach((value, name) => {
    append(values, name, value);
  });
  return fieldsOf([...values]);
}

/** Hono gives a handler the first of several values in a query, and the last in a form. The check gets the list. */
function fieldsOf(entries: readonly (readonly [string, readonly unknown[]])[]): Record<string, unknown> {
  return Object.fromEntries(entries.map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
}
