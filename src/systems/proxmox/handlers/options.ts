// The checks for setting and deleting a guest's options, given the table for its type.

import { type Call, getOwn } from './call.js';
import { type Check, checksFor, needsForTags, needsOnGuest, type SomePrivileges, unknownGuest } from './checks.js';
import { optionFamily } from './relevant-options.js';

/** One option that a call sets or deletes. */
export interface OptionEdit {
  readonly option: string;
  /** Undefined if it is deleted. */
  readonly value: string | undefined;
}

/** The checks for one edit. */
export type OptionRule = (edit: OptionEdit, call: Call) => readonly Check[];

/** The rules for all options of one type of guest. */
export interface OptionTable {
  /** Each row lists option families, such as `netN`, and their rule. All the rows that list an option apply. */
  readonly rows: readonly (readonly [options: string, rule: OptionRule])[];
  readonly otherwise: OptionRule;
}

/** The checks for all of `edits`. */
export function editChecks({ rows, otherwise }: OptionTable, edits: readonly OptionEdit[], call: Call): Check[] {
  return edits.flatMap((edit) => {
    const family = optionFamily(edit.option);
    const rules = rows.filter(([options]) => options.split(' ').includes(family)).map(([, rule]) => rule);
    return checksFor(edit.value === undefined ? `deleting ${edit.option}` : edit.option, () =>
      (rules.length > 0 ? rules : [otherwise]).flatMap((rule) => rule(edit, call)),
    );
  });
}

/** The call deletes the options listed in the parameter `deleting`, and sets each parameter not in `others`. */
export function readEdits(call: Call, others: readonly string[], deleting = 'delete'): OptionEdit[] {
  return [
    ...call.deleted(deleting).map((option) => ({ option, value: undefined })),
    ...call.options([...others, deleting]).map(([option, value]) => ({ option, value })),
  ];
}

/** A rule that takes any one of `privileges` on the guest. */
export function requires(...privileges: SomePrivileges): OptionRule {
  return (_, call) => needsOnGuest(call, ...privileges);
}

/** The option's value before the edit: `''` if it is not set, undefined if that is not known. */
export function currentValue({ option, value }: OptionEdit, call: Call): string | undefined {
  if (call.creates) return '';
  const { options, pending, lacksPending } = call.guest ?? {};
  const current = getOwn(options, option);
  // Deleting an option that is only pending is checked against its pending value.
  if (current !== undefined || value !== undefined) return options && (current ?? '');
  return !options || lacksPending ? undefined : (getOwn(pending, option) ?? '');
}

/** Applies `rule` to the new value. */
export function forNewValue(rule: (value: string, call: Call) => readonly Check[]): OptionRule {
  return ({ value }, call) => (value === undefined ? [] : rule(value, call));
}

/** Applies `rule` to the new value, and to the value that it replaces. */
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

/** The rule for `tags`. */
export const tagsRule: OptionRule = (edit, call) => needsForTags(currentValue(edit, call), edit.value ?? '', call);
