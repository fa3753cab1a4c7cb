// The properties that a route's schema names. It may be JSON Schema, Zod 3 or 4, or a Standard JSON Schema.

import { getProperty, isRecord } from '../../base/shape.js';

interface Property {
  readonly schema: unknown;
  /** Whether every valid value has it. */
  readonly required: boolean;
}

type Properties = ReadonlyMap<string, Property>;
type Schema = Record<string, unknown>;

const NONE: Properties = new Map();
const ZOD_OPTIONAL = /^(?:Zod)?(?:optional|nullable|default|prefault|catch)$/i;

/** Undefined for a schema of a library that this file does not know. `getSchema` finds a shared one by its `$id`. */
export function readProperties(root: unknown, getSchema: (id: string) => unknown): Properties | undefined {
  const visiting = new Set<unknown>();

  function read(schema: unknown, document: unknown): Properties {
    if (!isRecord(schema) || visiting.has(schema)) return NONE;
    visiting.add(schema);
    const definition = getZodDefinition(schema);
    const properties = definition ? readZod(definition) : readJson(schema, document);
    visiting.delete(schema);
    return properties;
  }

  function readJson(schema: Schema, document: unknown): Properties {
    const each = (parts: unknown): Properties[] => Object.values(parts ?? []).map((part) => read(part, document));
    const required = Array.isArray(schema.required) ? schema.required : [];
    const [id, pointer = ''] = typeof schema.$ref === 'string' ? schema.$ref.split('#') : [];
    const target = id === '' ? document : id && getSchema(id);
    const properties = allOf([
      readShape(schema.properties, () => false),
      ...each(schema.allOf),
      oneOf(each(schema.anyOf)),
      oneOf(each(schema.oneOf)),
      oneOf(each([schema.then, schema.else])),
      oneOf([NONE, ...each(schema.dependencies), ...each(schema.dependentSchemas)]),
      oneOf(each(Object.values(schema.content ?? []).map((type) => getProperty(type, 'schema')))),
      read(pointer.split('/').slice(1).reduce(getProperty, target), target),
    ]);
    return withRequired(properties, (name, property) => property.required || required.includes(name));
  }

  function readZod(definition: Schema): Properties {
    const { shape, options, left, right, innerType, schema, type, getter } = definition;
    const each = (...parts: unknown[]): Properties[] => parts.map((part) => read(part, part));
    const properties = allOf([
      readShape(typeof shape === 'function' ? shape() : shape, (property) => !isZodOptional(property)),
      oneOf(each(...(Array.isArray(options) ? options : []))),
      ...each(left, right, innerType, schema, type, definition.in, definition.out),
      ...each(typeof getter === 'function' ? getter() : undefined),
    ]);
    return ZOD_OPTIONAL.test(`${definition.typeName ?? type}`) ? oneOf([properties, NONE]) : properties;
  }

  if (typeof root !== 'function' && !isRecord(root)) return NONE;
  if (getZodDefinition(root as Schema) || isJsonSchema(root)) return read(root, root);
  const converted = toJsonSchema(root);
  return converted === undefined ? undefined : read(converted, converted);
}

function readShape(shape: unknown, isRequired: (schema: unknown) => boolean): Properties {
  const entries = Object.entries(isRecord(shape) ? shape : {});
  return new Map(entries.map(([name, schema]) => [name, { schema, required: isRequired(schema) }]));
}

function allOf(parts: readonly Properties[]): Properties {
  return withRequired(merge(parts), (name) => parts.some((part) => part.get(name)?.required));
}

function oneOf(parts: readonly Properties[]): Properties {
  return withRequired(merge(parts), (name) => parts.every((part) => part.get(name)?.required));
}

function merge(parts: readonly Properties[]): Properties {
  const all = new Map<string, Property>();
  for (const part of parts) for (const [name, property] of part) if (!all.has(name)) all.set(name, property);
  return all;
}

function withRequired(properties: Properties, isRequired: (name: string, property: Property) => boolean): Properties {
  return new Map(Array.from(properties, ([name, each]) => [name, { ...each, required: isRequired(name, each) }]));
}

function getZodDefinition(schema: Schema): Schema | undefined {
  const definition = getProperty(schema._zod, 'def') ?? schema._def;
  return isRecord(definition) ? definition : undefined;
}

/** Zod 4 records it in a field, and Zod 3 has a method. */
function isZodOptional(schema: unknown): boolean {
  if (!isRecord(schema)) return true;
  if (isRecord(schema._zod)) return schema._zod.optin !== undefined;
  return typeof schema.isOptional !== 'function' || schema.isOptional();
}

function isJsonSchema(schema: object): boolean {
  return !('~standard' in schema) && typeof Reflect.get(schema, 'validate') !== 'function';
}

function toJsonSchema(schema: object): unknown {
  const convert = ['jsonSchema', 'input'].reduce(getProperty, Reflect.get(schema, '~standard'));
  try {
    return typeof convert === 'function' ? convert({ target: 'draft-07' }) : undefined;
  } catch {
    return undefined;
  }
}
