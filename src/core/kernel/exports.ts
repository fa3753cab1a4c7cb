/** What `assembly/index.ts` exports. Only numbers cross; a text crosses as its length in a buffer. */
export interface KernelExports {
  readonly memory: WebAssembly.Memory;
  start(cumulative: boolean, maxLength: number, maxSegments: number, seed: number): number;
  trustPaths(trusts: boolean): void;
  watchNumbers(watches: boolean): void;

  createDirectory(maxLength: number): number;
  createBatch(slots: number, slotBytes: number): number;

  isListed(nameLength: number): number;
  checkByName(nameLength: number, pathLength: number, slot: number, isUnread: boolean, extra: number): number;
  forgetWalks(): void;
  selectBatch(first: number, second: number, count: number, word: number, bit: number): number;
  locate(length: number): number;
  nearest(length: number): number;
  resolveCaller(first: number, second: number, position: number, word: number): number;
  extraGroupBuffer(): number;
  checkUnlisted(subject: number, count: number, position: number, slot: number): number;
  decidingLength(subject: number, position: number): number;

  find(length: number): number;
  roleSetOn(node: number, subject: number): number;
  intern(length: number): number;
  setCell(node: number, subject: number, roleSet: number): void;
  clearCell(node: number, subject: number): void;
  reserve(nodes: number): void;
  spell(node: number): number;
  firstChildOf(node: number): number;
  nextSiblingOf(node: number): number;
  cellCountOn(node: number): number;
  subjectOn(node: number, index: number): number;

  addLink(node: number, target: number): number;
  removeLink(node: number, target: number): number;
  linksOf(node: number): number;
  firstTarget(links: number): number;
  otherTargets(links: number): number;

  createSubject(kind: number, nameLength: number): number;
  list(subject: number, user: number, isSeparated: boolean, expires: boolean): void;
  unlist(subject: number): void;
  releaseSubject(subject: number): void;
  clearGroups(subject: number): void;
  addGroup(subject: number, group: number): void;

  createRoleSet(words: number, isTimed: boolean): number;
  releaseRoleSet(roleSet: number, words: number): void;
  clearRoleSet(roleSet: number, words: number): void;
  addToRoleSet(roleSet: number, word: number, held: number, propagates: boolean, cancels: boolean): void;
}
