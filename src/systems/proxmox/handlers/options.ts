// What it takes to set and delete a guest's options, given a table for its kind.

import { type Call, getOwn } from './call.js';
import { type Check, checksFor, needsForTags, needsOnGuest, type Privileges, unknownGuest } from './checks.js';
import { optionFamily } from './facts.js';

/** One option that a call sets or deletes. */
export interface Edit {
  readonly option: string;
  /** Undefined if it is deleted. */
  readonly value: string | undefined;
}

export type OptionRule = (edit: Edit, call: Call) => readonly Check[];

export interface OptionTable {
  /** Each row has some options, `netN` for `net0` and so on, and what they take. An option may be in several. */
  readonly rows: readonly (readonly [options: string, rule: OptionRule])[];
  readonly otherwise: OptionRule;
}

export function editChecks({ rows, otherwise }: OptionTable, edits: readonly Edit[], call: Call): Check[] {
  return edits.flatMap((edit) => {
    const family = optionFamily(edit.option);
    const rules = rows.filter(([options]) => options.split(' ').includes(family)).map(([, rule]) => rule);
    return checksFor(edit.value === undefined ? `deleting ${edit.option}` : edit.option, () =>
      (rules.length > 0 ? rules : [otherwise]).flatMap((rule) => rule(edit, call)),
    );
  });
}

/** The parameters that are not among `others` are options to set, and those named in `deleting` are to go. */
export function readEdits(call: Call, others: readonly string[], deleting = 'delete'): Edit[] {
  return [
    ...call.deleted(deleting).map((option) => ({ option, value: undefined })),
    ...call.options([...others, deleting]).map(([option, value]) => ({ option, value })),
  ];
}

/** Any one of `privileges` on the guest. */
export function requires(...privileges: Privileges): OptionRule {
  return (_, call) => needsOnGuest(call, ...privileges);
}

/** What the option is before the edit: `''` if it is not set, undefined if that is not known. */
export function currentValue({ option, value }: Edit, call: Call): string | undefined {
  if (call.creates) return '';
  const { options, pending, lacksPending } = call.guest ?? {};
  const current = getOwn(options, option);
  // To delete an option that is only pending is judged by its pending value.
  if (current !== undefined || value !== undefined) return options && (current ?? '');
  return !options || lacksPending ? undefined : (getOwn(pending, option) ?? '');
}

/** A rule for the new value. */
export function forNewValue(rule: (value: string, call: Call) => readonly Check[]): OptionRule {
  return ({ value }, call) => (value === undefined ? [] : rule(value, call));
}

/** A rule for the new value, and for the one that it replaces. */
export function forBothValues(rule: (value: string, call: Call) => readonly Check[]): OptionRule {
  return (edit, call) => {
    const present = currentValue(edit, call);
    const old =
      present === undefined
        ? unknownGuest(call)
        : checksFor(`the present ${edit.option}`, () => (present === '' ? [] : rule(present, call)));
    return [...forNewValue(rule)(edit, call), ...old];
  };
}

export const tagsRule: OptionRule = (edit, call) => needsForTags(currentValue(edit, call), edit.value ?? '', call);
