import type { Imported, ModelChanges } from '../../protocol.js';
import { Notice } from '../controls/states.js';
import { useModelLookup } from '../project.js';
import { quantity } from '../words.js';

const listed = (counts: Record<string, number>): string =>
  Object.entries(counts)
    .map(([word, count]) => `${count.toLocaleString('en')} ${word}`)
    .join(', ');

/** `2 new, 0 changed, 5 unchanged` */
export const summaryOf = ({ created, changed, unchanged, refused }: Imported): string =>
  listed({ new: created, changed, unchanged, ...(refused && { skipped: refused.count }) });

function Changes({ model, created, changed, deleted, fields }: ModelChanges) {
  const counts = Object.entries({ new: created, changed, deleted }).filter(([, count]) => count > 0);
  return (
    <li>
      <b>{model}</b> {listed(Object.fromEntries(counts))}
      {fields.map(({ name, count, example }) => (
        <p key={name}>
          <code>{name}</code> in {count.toLocaleString('en')}{' '}
          <span className="muted">
            ({count > 1 && 'such as '}
            {example})
          </span>
        </p>
      ))}
    </li>
  );
}

/** A line of text for each fault, with the lines of the file that have it. */
function faultsOf({ rows }: NonNullable<Imported['refused']>): string {
  const lines = new Map<string, number[]>();
  for (const { line, message } of rows) lines.set(message, [...(lines.get(message) ?? []), line]);
  return [...lines]
    .map(([message, all]) => `\n${message} (${all.length > 1 ? 'Lines' : 'Line'} ${all.join(', ')})`)
    .join('');
}

/** What an import would change, model by model, and what it would leave out. */
export function ImportPreview(props: { model: string; checked: Imported; ready: boolean }) {
  const { checked, ready } = props;
  const { models = [], unknownKeys, refused, keyless } = checked;
  const { family } = useModelLookup()(props.model);
  return (
    <>
      {ready && (
        <Notice kind="info">
          Ready to import: {summaryOf(checked)}.
          {models.some(({ model }) => !family.includes(model)) && ' Objects of other models change too.'}
        </Notice>
      )}
      {models.length > 0 && (
        <ul className="stack tight import-changes" aria-label="Changes">
          {models.map((each) => (
            <Changes key={each.model} {...each} />
          ))}
        </ul>
      )}
      {keyless && (
        <Notice kind="warning">
          <b>The file may name the wrong {keyless.join(' or ')}.</b> These objects have no key, and Neo4j gives the id
          of a deleted node to a new one. If the file names them by id, import it only if none has been deleted since
          its export.
        </Notice>
      )}
      {refused && (
        <Notice kind={ready ? 'warning' : 'error'}>
          <b>{quantity(refused.count, 'row')} cannot be stored.</b>
          {refused.count > refused.rows.length && ` The first ${refused.rows.length}:`}
          {faultsOf(refused)}
        </Notice>
      )}
      {unknownKeys.length > 0 && (
        <Notice kind="warning">These are not fields, and will be ignored: {unknownKeys.join(', ')}</Notice>
      )}
    </>
  );
}
