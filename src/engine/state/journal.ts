/** Remembers how to undo each step of a batch. Outside a batch it records nothing. */
export class Journal {
  #undo: (() => void)[] | undefined;

  get recording(): boolean {
    return this.#undo !== undefined;
  }

  begin(): void {
    this.#undo = [];
  }

  /** Called before the step is taken, so `undo` must be harmless if the step then fails. */
  record(undo: () => void): void {
    this.#undo?.push(undo);
  }

  commit(): void {
    this.#undo = undefined;
  }

  rollBack(): void {
    const steps = this.#undo ?? [];
    this.#undo = undefined;
    for (const undo of steps.reverse()) undo();
  }
}
