import { KeyRound, Lock } from 'lucide-react';
import { KindBadge } from '../controls/kind.js';
import { Canvas } from '../diagram/canvas.js';
import type { Line } from '../diagram/layout.js';
import { go } from '../route.js';
import type { Outline } from './outlines.js';

const MAX_ROWS = 12;
// These match the heights in the style sheet.
const [HEAD, ROW, PADDING] = [38, 23, 13];

function ModelCard({ outline, selected }: { outline: Outline; selected: boolean }) {
  const { key, name, kind, fields, state } = outline;
  return (
    <button
      type="button"
      className={`card model-card ${kind}`}
      aria-label={`${name}, ${kind}`}
      aria-pressed={selected}
      onClick={() => go({ view: 'models', model: key }, true)}
    >
      <span className="card-head">
        <b>{name}</b>
        {state === 'hand-written' && <Lock />}
        <KindBadge kind={kind} />
      </span>
      {fields.slice(0, MAX_ROWS).map((field) => (
        <span key={field.key} className="card-row">
          <span>
            {field.name}
            {field.notes.includes('required') && <i title="required">*</i>}
            {field.notes.includes('key') && <KeyRound role="img" aria-label="key" />}
          </span>
          <code className={field.holds ? 'holds' : undefined}>{field.type}</code>
        </span>
      ))}
      {fields.length > MAX_ROWS && <span className="card-row muted">and {fields.length - MAX_ROWS} more</span>}
      {fields.length === 0 && <span className="card-row muted">No fields of its own</span>}
    </button>
  );
}

/** The models, and a line for each child field. */
export function ModelDiagram({ outlines, selected }: { outlines: readonly Outline[]; selected: string | undefined }) {
  const cards = outlines.map((outline) => ({
    id: outline.key,
    width: 190,
    height: HEAD + PADDING + ROW * Math.max(1, Math.min(outline.fields.length, MAX_ROWS + 1)),
    content: <ModelCard outline={outline} selected={outline.key === selected} />,
  }));
  const owned = new Set(outlines.filter(({ kind }) => kind === 'owned').map(({ key }) => key));
  const lines = outlines.flatMap(({ key: from, fields, extends: above }): Line[] => [
    ...fields.flatMap(({ holds: to, name: label, undirected }): Line[] =>
      to ? [{ from, to, label, undirected, kind: owned.has(to) ? 'owned' : 'shared' }] : [],
    ),
    ...(above ? [{ from, to: above, label: 'extends', kind: 'extends' } as const] : []),
  ]);
  return <Canvas label="Diagram of the models" gap={52} focus={selected} cards={cards} lines={lines} />;
}
