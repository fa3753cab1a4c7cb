import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { PermtreeError, within } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { printable, quote } from '../base/quote.js';
import { isRecord } from '../base/shape.js';
import { type Catalog, parametersOf, parsePermissions } from '../core/index.js';
import {
  type ApiSpec,
  type Endpoint,
  endpointShape,
  formatEndpoint,
  leastPermissions,
  pathParameters,
} from './api-spec.js';
import { PACKAGED } from './packaged.generated.js';

let validator: ValidateFunction<ApiSpec> | undefined;

/** Throws unless `spec` fits the JSON Schema, and each of its expressions fits the model and its endpoint. */
export function validateSpec(spec: unknown, catalog: Catalog): ApiSpec {
  validator ??= compileSchema();
  if (!validator(spec)) throw schemaError(spec, validator.errors?.[0]);

  const seen = new Set<string>();
  for (const endpoint of spec.endpoints) {
    within(printable(formatEndpoint(endpoint)), () => {
      const shape = endpointShape(endpoint);
      if (seen.has(shape)) throw invalid('it is listed twice');
      seen.add(shape);
      checkEndpoint(endpoint, catalog);
    });
  }
  return spec;
}

function checkEndpoint(endpoint: Endpoint, catalog: Catalog): void {
  const { path, parameters = {}, permissions, handlerCheck, filters = [] } = endpoint;
  if (handlerCheck && (permissions.user !== 'all' || permissions.check))
    throw invalid("a 'handlerCheck' goes with user: 'all', and with no other check");
  const known = [...pathParameters(path), ...Object.keys(parameters)];
  for (const name of parametersOf(parsePermissions(leastPermissions(endpoint), catalog))) {
    if (!known.includes(name)) throw invalid(`its check uses an ${describeUnknown('parameter', name, known)}`);
  }
  for (const [name, { rest }] of Object.entries(parameters)) {
    if (rest && !path.endsWith(`/{${name}}`))
      throw invalid(`${quote(name)} takes the rest of the path, but does not end it`);
  }
  for (const { check } of filters) parsePermissions({ check }, catalog);
}

/** Compiling the schema takes longer than all else that a command does, so it is done on first use. */
function compileSchema(): ValidateFunction<ApiSpec> {
  return new Ajv({ verbose: true, strictTuples: false }).compile<ApiSpec>(JSON.parse(PACKAGED.schema as string));
}

/** Names the endpoint, where ajv gives `/endpoints/17`. */
function schemaError(spec: unknown, error: ErrorObject | undefined): PermtreeError {
  const steps = error?.instancePath.split('/').slice(1) ?? [];
  const places = [steps.join('.')];
  if (steps[0] === 'endpoints' && steps.length > 1) {
    const endpoint: unknown = (spec as ApiSpec).endpoints[Number(steps[1])];
    const named = isRecord(endpoint) && typeof endpoint.method === 'string' && typeof endpoint.path === 'string';
    places[0] = named ? `${endpoint.method} ${endpoint.path}` : `endpoints[${steps[1]}]`;
    places.push(steps.slice(2).join('.'));
  }
  return invalid(printable([...places.filter((place) => place !== ''), describe(error)].join(': ')));
}

function describe(error: ErrorObject | undefined): string {
  switch (error?.keyword) {
    case 'additionalProperties':
      return describeUnknown('field', error.params.additionalProperty, Object.keys(error.parentSchema?.properties));
    case 'required':
      return `${quote(error.params.missingProperty)} is missing`;
    case 'enum':
    case 'const':
      return `must be ${[error.schema].flat().map(quote).join(' or ')}, not ${quote(error.data)}`;
    default:
      return `${error?.message}, but is ${quote(error?.data)}`;
  }
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-spec', message);
}
