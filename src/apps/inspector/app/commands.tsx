import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';

/** Shell lines, with a button that copies them. */
export function Commands({ lines }: { lines: readonly string[] }): JSX.Element | null {
  const text = lines.join('\n');
  const [copied, setCopied] = useState<string>();
  const block = useRef<HTMLPreElement>(null);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(text);
    } catch {
      // Without HTTPS there is no clipboard, so the text is selected for the keyboard.
      getSelection()?.selectAllChildren(block.current as HTMLElement);
    }
  };
  if (lines.length === 0) return null;
  return (
    <div class="commands">
      <pre ref={block}>
        {text.split(/(\s)/).map((word, at) =>
          word.startsWith('-') ? (
            <span key={at} class="option">
              {word}
            </span>
          ) : (
            word
          ),
        )}
      </pre>
      <button type="button" aria-live="polite" onClick={copy}>
        {copied === text ? 'Copied' : 'Copy'}
      </button>
    </div>
  );
}
