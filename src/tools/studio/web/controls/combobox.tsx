import { type ComponentProps, type KeyboardEvent, useEffect, useId, useState } from 'react';

/** One line of a combobox's list. */
export interface Suggestion {
  readonly text: string;
  readonly detail: string;
}

interface Props<T> extends ComponentProps<'input'> {
  readonly suggestions: readonly T[];
  readonly onPick: (suggestion: T) => void;
  /** The key that takes the first suggestion while none is marked. */
  readonly firstBy: 'Tab' | 'Enter' | null;
  /** Shown under the suggestions. */
  readonly footnote?: string;
  readonly onOpenChange?: (open: boolean) => void;
  /** The list stays after a pick, for the next part of the text. */
  readonly continues?: boolean;
}

/** A text box with a list of suggestions, by the ARIA combobox pattern. The text belongs to the caller. */
export function Combobox<T extends Suggestion>(props: Props<T>) {
  const { suggestions, onPick, firstBy, footnote, onOpenChange, continues, onChange, ...input } = props;
  const id = useId();
  const [open, setOpen] = useState(false);
  const [marked, setMarked] = useState(-1);
  const lines = open ? suggestions.length + (footnote ? 1 : 0) : 0;
  const shown = lines > 0;
  const current = shown ? suggestions[marked] : undefined;
  const show = (value: boolean): void => {
    setOpen(value);
    setMarked(-1);
    onOpenChange?.(value);
  };
  const pick = (suggestion: T): void => {
    show(!!continues);
    onPick(suggestion);
  };
  useEffect(() => {
    document.getElementById(`${id}-${marked}`)?.scrollIntoView({ block: 'nearest' });
  }, [id, marked]);
  useEffect(() => {
    if (lines > 0) document.getElementById(id)?.scrollIntoView({ block: 'nearest' });
  }, [id, lines]);

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    const { key, shiftKey } = event;
    if (event.nativeEvent.isComposing) return;
    const chosen = current ?? (shown && key === firstBy ? suggestions[0] : undefined);
    if (key === 'ArrowDown' || key === 'ArrowUp') {
      if (!open) show(true);
      const count = suggestions.length || 1;
      setMarked(key === 'ArrowDown' ? (marked + 1) % count : (Math.max(marked, 0) + count - 1) % count);
    } else if (chosen && (key === 'Enter' || (key === 'Tab' && continues && !shiftKey))) pick(chosen);
    else if (key === 'Escape' && shown) show(false);
    else if (key !== 'Enter' || continues) {
      if (key === 'Enter') show(false);
      return;
    }
    event.preventDefault();
  }

  return (
    <div className="combobox">
      <input
        {...input}
        role="combobox"
        aria-expanded={shown}
        aria-controls={id}
        aria-autocomplete="list"
        aria-activedescendant={current && `${id}-${marked}`}
        autoComplete="off"
        spellCheck={false}
        onKeyDown={onKeyDown}
        onClick={() => show(true)}
        onBlur={() => show(false)}
        onChange={(event) => {
          show(true);
          onChange?.(event);
        }}
      />
      {/* The focus stays in the box while the list is used. */}
      <div id={id} role="listbox" tabIndex={-1} hidden={!shown} onMouseDown={(event) => event.preventDefault()}>
        {shown &&
          suggestions.map((suggestion, at) => (
            // biome-ignore lint/a11y/useKeyWithClickEvents: the box handles the keys
            <div
              key={at}
              id={`${id}-${at}`}
              role="option"
              tabIndex={-1}
              aria-selected={at === marked}
              onClick={() => pick(suggestion)}
            >
              <span>{suggestion.text}</span> <small>{suggestion.detail}</small>
            </div>
          ))}
        {footnote && <p>{footnote}</p>}
      </div>
    </div>
  );
}
