// What a check reads of a Hono request. There the handler parses the body, in any way that it likes.

import type { HonoRequest } from 'hono';
import { append } from '../base/multimap.js';
import type { Rule } from '../guard/declaration.js';
import type { Admission, Call } from '../guard/middleware.js';

const READERS = ['json', 'parseBody', 'formData'] as const;
const UNREAD = 'a body that cannot be read';

export function callOf(request: HonoRequest, rule: Rule): Call {
  const isWanted = rule.wanted.some(({ sources }) => sources.includes('body'));
  return {
    params: request.param(),
    query: fieldsOf(Object.entries(request.queries())),
    readBody: () => bodyOf(request, isWanted),
  };
}

/** An upload is not read for a check that does not need it. If the handler parses it, it is compared then. */
export function watchLateBody(request: HonoRequest, rule: Rule, { requireAgreeing }: Admission): void {
  if (rule.wanted.length === 0 || rule.wanted.some(({ sources }) => sources.includes('body'))) return;
  for (const name of READERS) {
    const read: (...args: never[]) => Promise<unknown> = request[name].bind(request);
    const compare = async (...args: never[]): Promise<unknown> => {
      const body = await read(...args);
      requireAgreeing(body instanceof FormData ? fieldsIn(body) : body);
      return body;
    };
    Object.assign(request, { [name]: compare });
  }
}

/** A copy is read, so that the handler still can. If a middleware has read it, Hono has kept it. */
async function bodyOf(request: HonoRequest, isWanted: boolean): Promise<unknown> {
  const type = (request.header('content-type') ?? '').split(';', 1)[0]?.trim().toLowerCase() ?? '';
  const isJson = /[/+]json$/.test(type);
  const isForm = type === 'application/x-www-form-urlencoded';
  if (['GET', 'HEAD'].includes(request.method) || !(isWanted || isJson || isForm)) return undefined;
  const readable = request.raw.bodyUsed ? request : request.raw.clone();
  const wasForm = request.raw.bodyUsed && request.bodyCache.formData !== undefined;
  if (type === 'multipart/form-data' || wasForm) return readable.formData().then(fieldsIn, () => UNREAD);
  const text = await readable.text().catch(() => UNREAD);
  if (text === '') return undefined;
  // `c.req.json()` ignores the type, and one text can be both JSON and a form, with other values in each.
  const json = jsonIn(text);
  if (isForm) return json === undefined ? fieldsIn(new URLSearchParams(text)) : text;
  return isJson && json !== undefined ? json : text;
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function fieldsIn(form: FormData | URLSearchParams): Record<string, unknown> {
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
