import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { KERNEL_BASE64 } from './binary.generated.js';
import type { KernelExports } from './exports.js';
import type { PathTemplate } from './path-template.js';
import { MOST_DIGITS, readText, writeDecimal, writeText, writeWide } from './text.js';

/** How many paths `filter` hands the kernel at once. */
export const BATCH_SLOTS = 32;
// A slot of the batch holds a path's length, a word of the kernel's, and the path, which normalising may lengthen.
const SLOT_BYTES = 64;
const SLOT_TEXT = 8;
const SLOT_MOST = SLOT_BYTES - SLOT_TEXT - 4;
/** The groups that a subject can be in for one check, beside its own. Each four have a record: see `assembly/extra-groups.ts`. */
const MOST_EXTRA_GROUPS = 256;
const GROUP_RECORD_BYTES = 32;
/** From this length on, the call into the runtime's encoder costs less than copying each character. */
const LONG = 48;
/** jsdom has no `TextEncoder`. */
const encoder = typeof TextEncoder === 'undefined' ? undefined : new TextEncoder();

let compiled: WebAssembly.Module | undefined;

/** For a runtime that compiles WASM only as it loads a program. `build/workerd.ts` writes the call. */
export function useCompiled(module: WebAssembly.Module): void {
  compiled = module;
}

/** The running WASM, and the buffers through which text reaches it. Each `write` returns a length, or 0 if it cannot. */
export class Instance {
  readonly wasm: KernelExports;
  #memory = new DataView(new ArrayBuffer(0));
  #pathBytes: Uint8Array | undefined;
  readonly #pathStart: number;
  readonly #nameStart: number;
  readonly #batchStart: number;
  readonly #extraGroupsStart: number;

  constructor(cumulative: boolean, isMisspelt?: (path: string) => boolean) {
    compiled ??= new WebAssembly.Module(decodeBase64(KERNEL_BASE64));
    const grown = (): void => {
      this.#memory = new DataView(this.wasm.memory.buffer);
      this.#pathBytes = undefined;
    };
    const refuses = (address: number, length: number): boolean =>
      !!isMisspelt?.(readText(this.#memory, address, length));
    const host = { grown, exhausted: throwOutOfMemory, refuses };
    this.wasm = new WebAssembly.Instance(compiled, { host }).exports as unknown as KernelExports;
    this.wasm.watchNumbers(isMisspelt !== undefined);
    // The seed only keeps outsiders from choosing texts that collide. Texts are always compared in full.
    const seed = Math.floor(Math.random() * 2 ** 32);
    this.#pathStart = this.wasm.start(cumulative, LIMITS.pathLength, LIMITS.pathSegments, seed);
    this.#nameStart = this.wasm.createDirectory(1 + 2 * LIMITS.nameLength);
    this.#batchStart = this.wasm.createBatch(BATCH_SLOTS, SLOT_BYTES);
    this.#extraGroupsStart = this.wasm.extraGroupBuffer();
  }

  writeName(name: string): number {
    if (typeof name !== 'string' || name === '' || name.length > LIMITS.nameLength) return 0;
    return (
      writeText(this.#memory, this.#nameStart, name, name.length) || writeWide(this.#memory, this.#nameStart, name)
    );
  }

  writePath(path: string, most: number = LIMITS.pathLength): number {
    const isLong = typeof path === 'string' && path.length >= LONG && path.length <= most;
    return isLong && encoder ? this.#writeInBulk(path, encoder) : writeText(this.#memory, this.#pathStart, path, most);
  }

  /** The text is ASCII if each of its characters has become one byte. */
  #writeInBulk(path: string, encoder: InstanceType<typeof TextEncoder>): number {
    this.#pathBytes ??= new Uint8Array(this.#memory.buffer, this.#pathStart, LIMITS.pathLength + 1);
    const { read, written } = encoder.encodeInto(path, this.#pathBytes);
    return read === path.length && written === read ? written : 0;
  }

  /** Writes the path that `value` makes of a template, without making a string of it. */
  writeFilled({ head, tail, words }: PathTemplate, value: string | number): number {
    const memory = this.#memory;
    const room = LIMITS.pathLength - head.length - tail.length;
    if (room < MOST_DIGITS) return 0;
    for (let at = 0; at < words.length; at++) memory.setInt32(this.#pathStart + 4 * at, words[at] as number, true);
    const at = this.#pathStart + head.length;
    const filled = typeof value === 'number' ? writeDecimal(memory, at, value) : writeText(memory, at, value, room);
    if (filled === 0 || (tail !== '' && writeText(memory, at + filled, tail, tail.length) === 0)) return 0;
    return head.length + filled + tail.length;
  }

  writeToBatch(index: number, path: string): number {
    const slot = this.#batchStart + index * SLOT_BYTES;
    const length = writeText(this.#memory, slot + SLOT_TEXT, path, SLOT_MOST);
    this.#memory.setInt32(slot, length, true);
    return length;
  }

  /** Returns false past the most that there is room for. */
  writeExtraGroup(index: number, group: number): boolean {
    if (index >= MOST_EXTRA_GROUPS) return false;
    this.#memory.setInt32(this.#extraGroupsStart + (index >> 2) * GROUP_RECORD_BYTES + (index & 3) * 4, group, true);
    return true;
  }

  readPath(length: number): string {
    return readText(this.#memory, this.#pathStart, length);
  }
}

function decodeBase64(base64: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === 'function') return Buffer.from(base64, 'base64');
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

function throwOutOfMemory(): never {
  throw new PermtreeError('limit-exceeded', "the configuration does not fit in the kernel's memory (at most 2 GiB)");
}
