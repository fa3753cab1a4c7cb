import { isRecord } from '../../../base/shape.js';
import type { WorldChange } from '../../../system-api/world-change.js';

/** The ops whose `name` is that of an object which exists. */
const TYPES = new Map([
  ['updateVm', 'vm:'],
  ['removeVm', 'vm:'],
  ['removeHost', 'host:'],
]);

/**
 * A change as people may write it: with objects as they are printed, such as `vm:web`, and with empty fields in a new
 * record. In an update an empty field stays an error, since it could be meant to clear one.
 */
export function normalizeChange(change: WorldChange): WorldChange {
  if (!isRecord(change) || typeof change.op !== 'string') return change;
  const { op } = change;
  const read = (field: string, value: unknown): unknown => {
    if (value === null && op.startsWith('add')) return undefined;
    if (field === 'hosts' && Array.isArray(value)) return value.map((host) => withoutPrefix('host:', host));
    if (field === 'vm' || field === 'host') return withoutPrefix(`${field}:`, value);
    return field === 'name' ? withoutPrefix(TYPES.get(op) ?? '', value) : value;
  };
  return { ...Object.fromEntries(Object.entries(change).map(([field, value]) => [field, read(field, value)])), op };
}

function withoutPrefix(type: string, value: unknown): unknown {
  return typeof value === 'string' && value.startsWith(type) ? value.slice(type.length) : value;
}
