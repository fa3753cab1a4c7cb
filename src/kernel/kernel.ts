import { PermtreeError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { KERNEL_BASE64 } from './binary.generated.js';
import type { KernelExports } from './exports.js';
import { readText, writeDecimal, writeText } from './text.js';
import { heldBit, type Slot, wordOf } from './words.js';

/** The kernel's name for a subject or a role set. It is never 0. */
export type Handle = number;

/** Where a path lies in the kernel's tree, until the next change. It is 0 for a path on which checks are refused. */
export type Position = number;

/** What one role adds to a role set. */
export interface RoleBits {
  /** The held bits of each word. */
  readonly words: readonly number[];
  readonly propagates: boolean;
  readonly cancels: boolean;
}

/** The kernel keeps the kinds apart only to rule out more nodes at a glance. No answer depends on them. */
const KINDS = ['user', 'group', 'token'] as const;

/** A check by name has no answer: the name is not listed, or some text cannot be copied. */
export const UNLISTED = -1;

const MOST_DIGITS = 10;

// A slot of the batch holds a path's length, a word of the kernel's, and the path, which normalising may lengthen.
const BATCH_SLOTS = 32;
const SLOT_BYTES = 64;
const SLOT_TEXT = 8;
const SLOT_MOST = SLOT_BYTES - SLOT_TEXT - 4;

let compiled: WebAssembly.Module | undefined;

/** One instance of the WASM kernel, with its own memory. Methods that change it take normal paths only. */
export class Kernel {
  readonly #wasm: KernelExports;
  readonly #words: number;
  #memory = new DataView(new ArrayBuffer(0));
  #isDirectoryOpen = true;
  readonly #pathStart: number;
  readonly #nameStart: number;
  readonly #batchStart: number;

  constructor(cumulative: boolean, words: number) {
    compiled ??= new WebAssembly.Module(bytesOf(KERNEL_BASE64));
    const host = { grown: (): void => this.#viewMemory(), exhausted };
    this.#wasm = new WebAssembly.Instance(compiled, { host }).exports as unknown as KernelExports;
    this.#words = words;
    // The seed only keeps outsiders from choosing paths that collide. Paths are always compared in full.
    const seed = Math.floor(Math.random() * 2 ** 32);
    this.#pathStart = this.#wasm.start(cumulative, LIMITS.pathLength, LIMITS.pathSegments, seed);
    this.#nameStart = this.#wasm.createDirectory(LIMITS.nameLength);
    this.#batchStart = this.#wasm.createBatch(BATCH_SLOTS, SLOT_BYTES);
  }

  get bytes(): number {
    return this.#wasm.memory.buffer.byteLength;
  }

  /** One word of what the caller with this `name` holds on `path`, or UNLISTED. Both may be anything at all. */
  checkByName(name: string, path: string, word: number): number {
    return this.#checkWritten(name, this.#write(path), word);
  }

  /** The same for the path `head + value + tail`, which is never made into a string. */
  checkPieces(name: string, head: string, value: string | number, tail: string, word: number): number {
    const [memory, start, most] = [this.#memory, this.#pathStart, LIMITS.pathLength];
    const room = most - head.length - tail.length;
    if (room < MOST_DIGITS) return UNLISTED;
    const at = start + writeText(memory, start, head, most);
    const filled = typeof value === 'number' ? writeDecimal(memory, at, value) : writeText(memory, at, value, room);
    const length = at - start + filled + writeText(memory, at + filled, tail, most);
    const isWhole = filled > 0 && length === head.length + filled + tail.length;
    return this.#checkWritten(name, isWhole ? length : 0, word);
  }

  /** Makes the two checks above say UNLISTED from now on. It needs no memory, so it cannot fail. */
  closeDirectory(): void {
    this.#isDirectoryOpen = false;
  }

  /** `path` may be anything at all. */
  locate(path: string): Position {
    const length = this.#write(path);
    return length === 0 ? 0 : this.#wasm.locate(length);
  }

  /** One word of the privileges that both subjects have. Subject 0 has all. */
  resolve(first: Handle, second: Handle, position: Position, word: number): number {
    return this.#wasm.resolveCaller(first, second, position, word);
  }

  /** Those of `paths` on which both subjects have the privilege in `slot`. */
  select(first: Handle, second: Handle, paths: readonly string[], slot: Slot): string[] {
    const [memory, word, bit] = [this.#memory, wordOf(slot), heldBit(slot)];
    const selected: string[] = [];
    this.#wasm.forgetWalks();
    for (let start = 0; start < paths.length; start += BATCH_SLOTS) {
      const count = Math.min(BATCH_SLOTS, paths.length - start);
      let mask = 0;
      for (let index = 0, at = this.#batchStart; index < count; index++, at += SLOT_BYTES) {
        const path = paths[start + index] as string;
        const length = writeText(memory, at + SLOT_TEXT, path, SLOT_MOST);
        memory.setInt32(at, length, true);
        // A path that is too long for a slot is checked by itself.
        if (length === 0 && this.resolve(first, second, this.locate(path), word) & bit) mask |= 1 << index;
      }
      mask |= this.#wasm.selectBatch(first, second, count, word, bit);
      for (; mask !== 0; mask &= mask - 1) selected.push(paths[start + 31 - Math.clz32(mask & -mask)] as string);
    }
    return selected;
  }

  /** Under the replace rule, the level of the normal `path` whose entries decide for `subject`, links aside. */
  decidingLevel(subject: Handle, path: string): string | undefined {
    const length = this.#wasm.decidingLength(subject, this.#wasm.nearest(this.#write(path)));
    return length === 0 ? undefined : path.slice(0, length);
  }

  /** The role set that `subject` itself has on exactly the normal `path`, or 0. */
  roleSetOn(path: string, subject: Handle): Handle {
    return this.#wasm.roleSetOn(this.#find(path), subject);
  }

  setCell(path: string, subject: Handle, roleSet: Handle): void {
    this.#wasm.setCell(this.#node(path), subject, roleSet);
  }

  clearCell(path: string, subject: Handle): void {
    this.#wasm.clearCell(this.#node(path), subject);
  }

  /** Makes room for this many more paths at once, which is quicker than in steps. */
  reserve(paths: number): void {
    this.#wasm.reserve(paths);
  }

  /** Returns false if the link was there. */
  addLink(path: string, parent: string): boolean {
    // Creating a node may move all the others, so both must exist before either's address is taken.
    this.#node(parent);
    return this.#wasm.addLink(this.#node(path), this.#node(parent)) !== 0;
  }

  /** Returns false if the link was not there. */
  removeLink(path: string, parent: string): boolean {
    return this.#wasm.removeLink(this.#find(path), this.#find(parent)) !== 0;
  }

  /** The linked parents of the normal `path`. */
  linksOf(path: string): string[] {
    const wasm = this.#wasm;
    const parents: string[] = [];
    for (let links = wasm.linksOf(this.#find(path)); links !== 0; links = wasm.otherTargets(links)) {
      parents.push(readText(this.#memory, this.#pathStart, wasm.spell(wasm.firstTarget(links))));
    }
    return parents;
  }

  createSubject(name: string, kind: (typeof KINDS)[number]): Handle {
    return this.#wasm.createSubject(KINDS.indexOf(kind), this.#writeName(name));
  }

  /** Lets `checkByName` answer for `subject`, if its name is ASCII. For a token, `user` is its user. */
  list(subject: Handle, user: Handle, isSeparated: boolean): void {
    this.#wasm.list(subject, user, isSeparated);
  }

  unlist(subject: Handle): void {
    this.#wasm.unlist(subject);
  }

  releaseSubject(subject: Handle): void {
    this.#wasm.releaseSubject(subject);
  }

  setGroups(subject: Handle, groups: readonly Handle[]): void {
    this.#wasm.clearGroups(subject);
    for (const group of groups) this.#wasm.addGroup(subject, group);
  }

  createRoleSet(): Handle {
    return this.#wasm.createRoleSet(this.#words);
  }

  releaseRoleSet(roleSet: Handle): void {
    this.#wasm.releaseRoleSet(roleSet, this.#words);
  }

  fillRoleSet(roleSet: Handle, roles: readonly RoleBits[]): void {
    this.#wasm.clearRoleSet(roleSet, this.#words);
    for (const { words, propagates, cancels } of roles) {
      for (const [word, held] of words.entries()) this.#wasm.addToRoleSet(roleSet, word, held, propagates, cancels);
    }
  }

  #checkWritten(name: string, pathLength: number, word: number): number {
    const nameLength = this.#writeName(name);
    if (pathLength === 0 || nameLength === 0 || !this.#isDirectoryOpen) return UNLISTED;
    return this.#wasm.checkByName(nameLength, pathLength, word);
  }

  #find(path: string): number {
    const length = this.#write(path);
    return length === 0 ? 0 : this.#wasm.find(length);
  }

  #node(path: string): number {
    return this.#wasm.intern(this.#write(path));
  }

  #write(path: string): number {
    return writeText(this.#memory, this.#pathStart, path, LIMITS.pathLength);
  }

  #writeName(name: string): number {
    return writeText(this.#memory, this.#nameStart, name, LIMITS.nameLength);
  }

  #viewMemory(): void {
    this.#memory = new DataView(this.#wasm.memory.buffer);
  }
}

function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

function exhausted(): never {
  throw new PermtreeError('limit-exceeded', "the configuration does not fit in the kernel's memory (at most 2 GiB)");
}
