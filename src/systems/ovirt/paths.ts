// Every object is one segment below `/`, and has its parents by links. So System is not `/`: what is not linked to it,
// such as a tag or a misspelt id, inherits nothing.

/** The id of the root object. */
export const SYSTEM = 'System';

/** The engine's path for {@link SYSTEM}. */
export const SYSTEM_PATH = `/${SYSTEM}`;

const PLAIN = /^[A-Za-z0-9][\w.-]*$/;

/** The id that {@link objectPath} makes `segment` of. */
export function unescapeId(segment: string): string {
  if (!segment.startsWith('_')) return segment;
  return segment.slice(1).replace(/_([\da-f]{4})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** The engine's path for an object. No two ids share one: only an escaped id starts with `_`, and its own are escaped. */
export function objectPath(id: string): string {
  if (PLAIN.test(id)) return `/${id}`;
  return `/_${id.replace(/[^A-Za-z0-9.-]/g, (unit) => `_${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)}`;
}
