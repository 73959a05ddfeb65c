import { useMutation, useQueryClient } from '@tanstack/react-query';
import { Trash2 } from 'lucide-react';
import { useEffect, useLayoutEffect, useRef, useState } from 'react';
import type { Opened, Reference, Sheet } from '../../protocol.js';
import { call, failureOf } from '../api.js';
import { Notice, Spinner } from '../controls/states.js';
import { toast } from '../controls/toasts.js';
import { useUnsaved } from '../route.js';
import { Problems } from './form-context.js';
import { rebase } from './rebase.js';
import { blankSheet, SheetFields } from './sheet-fields.js';

interface Props {
  readonly model: string;
  /** `null` for a new object. */
  readonly opened: Opened | null;
  readonly hidden: boolean;
  readonly onDirty: (dirty: boolean) => void;
  readonly onSaved: (object: Reference) => void;
  readonly onDelete: () => void;
  readonly onCancel: () => void;
}

function Conflict(props: { base: Sheet; mine: Sheet; theirs: Opened; onResolve: (sheet: Sheet) => void }) {
  const { sheet, clashes } = rebase(props.base, props.mine, props.theirs.sheet);
  const both = clashes.map(({ path, theirs }) => (theirs === null ? path : `${path} (now “${theirs.slice(0, 80)}”)`));
  return (
    <Notice kind="error">
      <b>This object has been changed since you opened it, so nothing was saved.</b>
      <p>
        {both.length > 0
          ? `You changed these too, and merging keeps yours: ${both.join(', ')}.`
          : 'Your changes are in other fields.'}
      </p>
      <div className="actions">
        <button type="button" data-resolve onClick={() => props.onResolve(sheet)}>
          Merge my changes
        </button>
        <button type="button" onClick={() => props.onResolve(props.theirs.sheet)}>
          Drop my changes
        </button>
      </div>
    </Notice>
  );
}

/** Edits one object. A save from a stale version writes nothing, and offers to merge. */
export function ObjectForm({ model, hidden, onDirty, ...props }: Props) {
  const client = useQueryClient();
  const form = useRef<HTMLFormElement>(null);
  const [opened, setOpened] = useState(props.opened);
  const [sheet, setSheet] = useState(opened?.sheet ?? blankSheet(model));
  const [theirs, setTheirs] = useState<Opened | null>(null);
  const saving = useMutation({
    mutationFn() {
      if (!opened) return call('save', { sheet, opened });
      const { id, version, digest, parentDigests } = opened;
      return call('save', { sheet, opened: { id, version, digest, parentDigests } });
    },
    onSuccess(object) {
      client.invalidateQueries({ queryKey: ['data'] });
      toast(`Saved ${object.title}.`);
      props.onSaved(object);
    },
    async onError(error) {
      if (!opened || failureOf(error)?.code !== 'CONFLICT') return;
      setTheirs(await call('open', { model, id: opened.id }).catch(() => null));
    },
  });
  const { error } = saving;
  const problems = failureOf(error)?.problems ?? [];
  const dirty = JSON.stringify(sheet) !== JSON.stringify(opened?.sheet ?? blankSheet(model));
  // Before the next key can be handled, or a quick Escape would close the form without asking.
  useLayoutEffect(() => onDirty(dirty), [dirty, onDirty]);
  useUnsaved(dirty);
  useEffect(() => {
    const wanted = error ? '[data-resolve], [aria-invalid=true]' : '.body :is(input, textarea, select, button):enabled';
    const target = form.current!.querySelector<HTMLElement>(wanted);
    if (target) target.focus();
    else form.current!.querySelector('.notice')?.scrollIntoView({ block: 'nearest' });
  }, [error]);

  return (
    <form
      ref={form}
      hidden={hidden}
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        // A date that is half typed reads as empty, and would clear the stored one.
        const unfinished = [...form.current!.querySelectorAll('input')].find(({ validity }) => validity.badInput);
        if (unfinished) unfinished.reportValidity();
        else if (!saving.isPending) saving.mutate();
      }}
    >
      <div className="body">
        {theirs ? (
          <Conflict
            base={opened!.sheet}
            mine={sheet}
            theirs={theirs}
            onResolve={(next) => {
              setOpened(theirs);
              setSheet(next);
              setTheirs(null);
              saving.reset();
            }}
          />
        ) : (
          error && (
            <Notice kind="error">
              {problems.length > 0
                ? `Nothing was saved. Check ${[...new Set(problems.map(({ path, message }) => path || message))].slice(0, 10).join(', ')}.`
                : error.message}
            </Notice>
          )
        )}
        <Problems value={problems}>
          <SheetFields key={opened?.digest} path="" value={sheet} isNew={!opened} onChange={setSheet} />
        </Problems>
      </div>
      <footer>
        {opened && (
          <button type="button" className="bad" onClick={props.onDelete}>
            <Trash2 /> Delete…
          </button>
        )}
        <span className="aside">{!!opened?.version && `Version ${opened.version}`}</span>
        <button type="button" onClick={props.onCancel}>
          Cancel
        </button>
        <button type="submit" className="primary">
          {saving.isPending && <Spinner />} Save
        </button>
      </footer>
    </form>
  );
}
