// Proxmox's endpoint list: a JSON array, assigned to a variable, and followed by the viewer's script. The array is
// cut out and parsed. Nothing is evaluated.

import { PermtreeError } from '../base/errors.js';
import { parseJson } from '../base/json.js';
import { quote } from '../base/quote.js';
import { isRecord } from '../base/shape.js';
import type { Permissions } from '../core/index.js';
import { type ApiSpec, type Endpoint, PARAMETER_TYPES, type Parameter, PROXMOX_BASE_PATH } from './api-spec.js';

const ASSIGNMENT = /^[ \t]*(?:const|let|var) +(?:apiSchema|pveapi)\s*=\s*(?=\[)/m;
/** The list does not say so, but these end their paths and hold slashes: `local:iso/a.iso`, `10.0.0.0/8`. */
const REST_PARAMETERS = ['volume', 'cidr'];

/** The endpoints in the text of an `apidoc.js` or `apidata.js`, or undefined if it is no such file. */
export function parseApidoc(script: string): ApiSpec | undefined {
  const assignment = ASSIGNMENT.exec(script);
  if (!assignment) return undefined;
  const start = assignment.index + assignment[0].length;
  const nodes = parseJson(script.slice(start, findEndOfArray(script, start))) as unknown[];

  const endpoints: Endpoint[] = [];
  for (const node of nodes) {
    if (!isRecord(node) || typeof node.path !== 'string')
      throw damaged(`expected a node with a path, not ${quote(node)}`);
    for (const [method, info] of Object.entries(isRecord(node.info) ? node.info : {})) {
      endpoints.push(toEndpoint(method, node.path, info));
    }
    for (const child of Array.isArray(node.children) ? node.children : []) nodes.push(child);
  }
  if (endpoints.length === 0) throw damaged('it has no endpoints');
  return { version: 1, title: 'Proxmox VE', basePath: PROXMOX_BASE_PATH, endpoints };
}

function findEndOfArray(script: string, start: number): number {
  let depth = 0;
  let inString = false;
  for (let at = start; at < script.length; at++) {
    const character = script[at];
    if (character === '\\') at++;
    else if (character === '"') inString = !inString;
    else if (!inString && character === '[') depth++;
    else if (!inString && character === ']' && --depth === 0) return at + 1;
  }
  throw damaged('it is cut short');
}

/** The permissions are checked when they are compiled. An endpoint that has none is for root alone. */
function toEndpoint(method: string, path: string, info: unknown): Endpoint {
  const declared = isRecord(info) ? (info.permissions ?? {}) : undefined;
  if (!isRecord(info) || !isRecord(declared)) throw damaged(`${quote(`${method} ${path}`)} is malformed`);
  const permissions = { ...declared, ...(info.allowtoken !== undefined && { allowtoken: info.allowtoken }) };
  const properties =
    isRecord(info.parameters) && isRecord(info.parameters.properties) ? info.parameters.properties : {};
  const parameters = Object.entries(properties).map(([name, schema]) => [name, toParameter(path, name, schema)]);
  return { method, path, parameters: Object.fromEntries(parameters), permissions: permissions as Permissions };
}

function toParameter(path: string, name: string, schema: unknown): Parameter {
  const { type, optional }: Record<string, unknown> = isRecord(schema) ? schema : {};
  return {
    type: PARAMETER_TYPES.find((known) => known === type),
    ...(Number(optional) === 1 && { optional: true }),
    ...(REST_PARAMETERS.includes(name) && path.endsWith(`/{${name}}`) && { rest: true }),
  };
}

function damaged(problem: string): PermtreeError {
  return new PermtreeError('invalid-file', `the endpoint list is damaged: ${problem}`);
}
