// A handler may read the request otherwise than the guard did: by another parser, through a validator, or by a route
// that has a parameter of the same name. So each such read repeats the check, if it gives other values.

import type { HonoRequest } from 'hono';
import type { Admission } from '../pipeline/middleware.js';
import type { Source } from '../pipeline/parameters.js';
import { fieldsIn, hasJson } from './request.js';

const BODY_READERS = ['json', 'parseBody', 'formData'] as const;
/** By a validator's target. */
const VALIDATED: Readonly<Record<string, Source>> = { param: 'params', query: 'query', json: 'body', form: 'body' };

export function follow(request: HonoRequest, { recheck }: Admission): void {
  // Handlers often take a body that `json` cannot parse for an empty one, and would act without a form's optional fields.
  if (!hasJson(request)) recheck({ body: {} });

  const recheckValid = (target: string, data: unknown): void => {
    const source = VALIDATED[target];
    if (source && data !== undefined) recheck({ [source]: data });
  };
  for (const target of Object.keys(VALIDATED)) recheckValid(target, request.valid(target as never));

  const [param, addValidatedData] = [request.param.bind(request), request.addValidatedData.bind(request)];
  Object.assign(request, {
    param(name?: string): unknown {
      recheck({ params: param() });
      return name === undefined ? param() : param(name);
    },
    addValidatedData(...[target, data]: Parameters<typeof addValidatedData>): void {
      recheckValid(target, data);
      addValidatedData(target, data);
    },
  });
  for (const name of BODY_READERS) {
    const read: (...args: never[]) => Promise<unknown> = request[name].bind(request);
    const readAndRecheck = async (...args: never[]): Promise<unknown> => {
      const body = await read(...args);
      recheck({ body: body instanceof FormData ? fieldsIn(body) : body });
      return body;
    };
    Object.assign(request, { [name]: readAndRecheck });
  }
}
