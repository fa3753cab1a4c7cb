import type { JSX } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import { Name } from './name.js';
import { navigate, type Selection } from './selection.js';

const MAX_SUGGESTIONS = 8;

/** A segment's text is shown in quotes, which need not be typed. */
const folded = (text: string): string => text.toLowerCase().replaceAll('"', '');

interface SearchProps {
  readonly label: string;
  readonly placeholder: string;
  readonly names: Iterable<string>;
  readonly describe?: (name: string) => string;
  /** How a name is shown and matched. */
  readonly toText: (name: string) => string;
  /** The names that `typed` matches exactly. */
  readonly exactMatches: (typed: string) => readonly string[];
  /** Whether Enter accepts a text that has no exact match. The view then says what is wrong with it. */
  readonly takesAsTyped?: (typed: string, hasSuggestions: boolean) => boolean;
  readonly toSelection: (name: string) => Selection;
}

/** A search box. Enter takes the marked suggestion, or else the only exact match; never a partial match. */
export function Search(props: SearchProps): JSX.Element {
  const { label, placeholder, names, describe, toText, exactMatches, takesAsTyped, toSelection } = props;
  const [text, setText] = useState('');
  // A name and not an index, because a new revision may reorder the suggestions.
  const [marked, setMarked] = useState<string>();
  const [isOpen, setOpen] = useState(false);
  const id = useId();
  const found = useMemo(() => suggestionsFor(text.trim(), props), [text, names]);
  const shown = isOpen ? found.slice(0, MAX_SUGGESTIONS) : [];
  const at = marked === undefined ? -1 : shown.indexOf(marked);

  const edit = (next: string): void => {
    setText(next);
    setMarked(undefined);
    setOpen(next.trim() !== '');
  };
  const choose = (name: string): void => {
    navigate(toSelection(name));
    edit('');
  };
  const enter = (typed: string): void => {
    const exact = exactMatches(typed);
    const name = shown[at] ?? (exact.length === 1 ? exact[0] : undefined);
    if (name !== undefined) choose(name);
    else if (exact.length === 0 && takesAsTyped?.(typed, suggestionsFor(typed, props).length > 0)) {
      navigate(toSelection(typed));
      setOpen(false);
    } else setOpen(true);
  };
  const press = (event: KeyboardEvent): void => {
    const { key, isComposing } = event;
    const typed = (event.currentTarget as HTMLInputElement).value.trim();
    if (isComposing || typed === '') return;
    if (key === 'Enter') enter(typed);
    else if (key === 'Escape' && isOpen) {
      setMarked(undefined);
      setOpen(false);
    } else if (key === 'ArrowDown' || key === 'ArrowUp') {
      const choices = found.slice(0, MAX_SUGGESTIONS);
      setMarked(choices.at(key === 'ArrowDown' ? (at + 1) % choices.length : Math.max(at, 0) - 1));
      setOpen(true);
    } else return;
    event.preventDefault();
  };

  return (
    <div class="search">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="search"
        autocomplete="off"
        aria-autocomplete="list"
        aria-controls={`${id}-list`}
        aria-activedescendant={at < 0 ? undefined : `${id}-${at}`}
        placeholder={placeholder}
        value={text}
        onInput={(event) => edit(event.currentTarget.value)}
        onKeyDown={press}
        onBlur={() => setOpen(false)}
      />
      {isOpen && (
        // biome-ignore lint/a11y/noStaticElementInteractions: it only keeps the focus in the input during a click
        <div class="matches" onMouseDown={(event) => event.preventDefault()}>
          <div role="listbox" id={`${id}-list`} aria-label="Suggestions">
            {shown.map((name, index) => (
              <button
                key={name}
                id={`${id}-${index}`}
                type="button"
                role="option"
                class="match"
                tabIndex={-1}
                aria-selected={index === at}
                onClick={() => choose(name)}
              >
                <Name text={toText(name)} />{' '}
                <small>
                  <Name text={describe?.(name) ?? ''} />
                </small>
              </button>
            ))}
          </div>
          <p role="status" class="quiet">
            {found.length.toLocaleString('en')} found{found.length > 0 && '. Choose with ↓ and Enter.'}
          </p>
        </div>
      )}
    </div>
  );
}

/** Exact matches first, then the names that start with `typed`, then the shortest. */
function suggestionsFor(typed: string, { names, toText, describe, exactMatches }: SearchProps): string[] {
  const wanted = folded(typed);
  if (wanted === '') return [];
  const partial = [...names].filter((name) => folded(`${toText(name)} ${describe?.(name) ?? ''}`).includes(wanted));
  const starts = (name: string): number => Number(folded(toText(name)).startsWith(wanted));
  partial.sort((a, b) => starts(b) - starts(a) || toText(a).length - toText(b).length);
  return [...new Set([...exactMatches(typed), ...partial])];
}
