// The OpenAPI document, from what the server itself runs on: the specs, the operations and the AuthZEN schemas.
//
// `@fastify/swagger` describes a route by its Fastify schemas. Proxmox's endpoints have none, since their operations check
// the parameters as Proxmox does. Schemas that are written only for the library would take more code than this, and could drift.

import { type Endpoint, pathParameters } from '../../../api-spec/api-spec.js';
import { VERSION } from '../../../base/version.js';
import type { Parameter, Parameters } from '../../verbs/parameters.js';
import { SCHEMAS } from '../authzen/messages.js';
import type { ServerContext } from '../context.js';
import { MIN_REVISION, REVISION } from '../headers.js';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';

const TYPES: Record<Parameter['kind'], object> = {
  text: { type: 'string' },
  list: { type: 'string' },
  flag: { type: 'boolean' },
  integer: { type: 'integer', minimum: 0 },
  password: { type: 'string', format: 'password' },
};

const SECURITY_SCHEMES = {
  token: { type: 'apiKey', in: 'header', name: 'Authorization', description: 'PVEAPIToken=USER@REALM!NAME=SECRET' },
  bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'USER@REALM!NAME=SECRET' },
  ticket: {
    type: 'apiKey',
    in: 'cookie',
    name: 'PVEAuthCookie',
    description: 'Any method but GET also needs the header CSRFPreventionToken',
  },
};

const MIN_REVISION_PARAMETER = {
  name: MIN_REVISION,
  in: 'header',
  description: 'Wait for at least this revision, or answer 503',
  schema: TYPES.integer,
};
const HEADERS = { [REVISION]: { description: 'The revision that the server had', schema: TYPES.integer } };
const FAILURE = {
  description: 'A failure',
  headers: HEADERS,
  content: { [JSON_TYPE]: { schema: { type: 'object', properties: { message: TYPES.text } } } },
};

/** The OpenAPI document of the server's endpoints. */
export function buildOpenApi({ endpoints, protocol }: ServerContext): object {
  const paths: Record<string, object> = {};
  for (const endpoint of endpoints) {
    paths[endpoint.path] = {
      ...paths[endpoint.path],
      [endpoint.method.toLowerCase()]: describe(endpoint, protocol.parametersOf(endpoint)),
    };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'permtree', version: VERSION },
    paths,
    components: { securitySchemes: SECURITY_SCHEMES },
  };
}

function describe(endpoint: Endpoint, taken: Parameters | undefined): object {
  const { method, path, summary, permissions } = endpoint;
  const inPath = pathParameters(path);
  const all = Object.entries(taken ?? {});
  const inBody = ['POST', 'PUT'].includes(method) ? all.filter(([name]) => !inPath.includes(name)) : [];
  const inUrl = all
    .filter((pair) => !inBody.includes(pair))
    .map(([name, parameter]) => ({
      name,
      in: inPath.includes(name) ? 'path' : 'query',
      required: !parameter.optional,
      schema: parameterSchema(parameter),
    }));
  const { body = inBody[0] && bodySchema(inBody), reply = taken && { type: 'object', properties: { data: {} } } } =
    SCHEMAS[path] ?? {};
  const schemes = permissions.allowtoken === false ? ['ticket'] : Object.keys(SECURITY_SCHEMES);
  return {
    summary,
    description: permissions.description,
    'x-permissions': permissions,
    security: permissions.user === 'world' ? [] : schemes.map((scheme) => ({ [scheme]: [] })),
    parameters: [...inUrl, MIN_REVISION_PARAMETER],
    requestBody: body && {
      content: { [JSON_TYPE]: { schema: body }, ...(taken && { [FORM_TYPE]: { schema: body } }) },
    },
    responses: {
      200: { description: 'Success', headers: HEADERS, content: reply && { [JSON_TYPE]: { schema: reply } } },
      default: FAILURE,
    },
  };
}

function bodySchema(parameters: readonly [string, Parameter][]): object {
  return {
    type: 'object',
    properties: Object.fromEntries(parameters.map(([name, parameter]) => [name, parameterSchema(parameter)])),
    required: parameters.filter(([, { optional }]) => !optional).map(([name]) => name),
  };
}

function parameterSchema({ kind, description }: Parameter): object {
  return { ...TYPES[kind], description: kind === 'list' ? `${description}, parted by commas` : description };
}
