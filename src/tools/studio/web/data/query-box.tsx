import { Search, X } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { Failure, ModelInfo } from '../../protocol.js';
import { Combobox } from '../controls/combobox.js';
import { IconButton } from '../controls/icon-button.js';
import { useModelLookup } from '../project.js';
import { type Completion, complete } from './completion.js';

function exampleFor({ fields }: ModelInfo): string {
  const text = fields.find(({ type, list, hidden }) => type === 'string' && !list && !hidden);
  return text ? `Words to find, or a filter such as this.${text.name} ILIKE 'a%'` : 'A filter, such as this.id = 1';
}

function QueryError({ failure: { message } }: { failure: Failure }) {
  // The lines after the first repeat the query, with a mark under the fault.
  const [words, ...place] = message.split('\n');
  return (
    <div id="query-error" className="query-error" role="alert">
      {words}
      {place.length > 0 && <pre>{place.join('\n')}</pre>}
    </div>
  );
}

/** The box for words or a dotted query. It completes paths, and shows the error of the query that was last run. */
export function QueryBox(props: {
  model: ModelInfo;
  where: string;
  failure: Failure | undefined;
  onRun: (where: string) => void;
}) {
  const { model, where, failure, onRun } = props;
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState(where);
  const [caret, setCaret] = useState(0);
  const { from, to, options } = complete(useModelLookup(), model, text, Math.min(caret, text.length));
  useEffect(() => setText(where), [where]);
  useEffect(() => {
    if (failure?.column) input.current?.setSelectionRange(failure.column - 1, failure.column - 1);
  }, [failure]);
  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target as Element).closest('input, textarea, select, dialog')) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);

  function pick({ insert }: Completion): void {
    const end = from + insert.length;
    flushSync(() => {
      setText(text.slice(0, from) + insert + text.slice(to).replace(/^ /, insert.endsWith(' ') ? '' : ' '));
      setCaret(end);
    });
    input.current!.setSelectionRange(end, end);
  }

  return (
    <search className="query">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          onRun(text);
        }}
      >
        <Search />
        <Combobox
          ref={input}
          aria-label="Query"
          aria-invalid={!!failure}
          aria-describedby={failure && 'query-error'}
          aria-keyshortcuts="/"
          placeholder={exampleFor(model)}
          value={text}
          suggestions={options}
          firstBy={from < caret ? 'Tab' : null}
          continues
          onPick={pick}
          onSelect={({ currentTarget }) => setCaret(currentTarget.selectionStart ?? 0)}
          onChange={({ target }) => {
            setText(target.value);
            setCaret(target.selectionStart ?? 0);
          }}
        />
        {(text || where) && (
          <IconButton
            label="Clear the query"
            onClick={() => {
              setText('');
              onRun('');
              input.current?.focus();
            }}
          >
            <X />
          </IconButton>
        )}
        <button type="submit">Run</button>
      </form>
      {failure && <QueryError failure={failure} />}
    </search>
  );
}
