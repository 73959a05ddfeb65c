import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { Id, Reference } from '../../protocol.js';
import { call } from '../api.js';
import { Combobox } from '../controls/combobox.js';
import type { Wiring } from '../controls/labelled.js';
import { useSettled } from '../controls/settled.js';
import { useDetail } from '../project.js';

interface Props extends Partial<Wiring> {
  readonly model: string;
  /** The ids of objects that are not offered. */
  readonly without?: readonly Id[];
  readonly 'aria-label'?: string;
  readonly onPick: (object: Reference) => void;
}

/** Finds a stored object by its title or id. */
export function Picker({ model, without = [], onPick, ...wiring }: Props) {
  const detailOf = useDetail();
  const [text, setText] = useState('');
  const [open, setOpen] = useState(false);
  const settled = useSettled(text);
  const { data, error, isPlaceholderData } = useQuery({
    queryKey: ['data', 'search', model, settled],
    queryFn: () => call('search', { model, text: settled }),
    enabled: open,
    placeholderData: keepPreviousData,
  });
  const current = data && !isPlaceholderData && settled === text;
  const suggestions = (data ?? [])
    .filter(({ id }) => !without.includes(id))
    .map((object) => ({ text: object.title, detail: detailOf(object), object }));
  const other = data?.length ? 'other ' : '';
  const nothing = text ? `No ${other}${model} matches.` : `There is no ${other}${model} yet.`;
  return (
    <Combobox
      {...wiring}
      placeholder={`Find ${model} by text or id`}
      value={text}
      suggestions={suggestions}
      // Enter must not take a result of the text as it was a moment ago.
      firstBy={current ? 'Enter' : null}
      footnote={error?.message ?? (!current ? 'Searching…' : suggestions.length === 0 ? nothing : undefined)}
      onOpenChange={setOpen}
      onChange={(event) => setText(event.target.value)}
      onPick={({ object }) => {
        setText('');
        onPick(object);
      }}
    />
  );
}
