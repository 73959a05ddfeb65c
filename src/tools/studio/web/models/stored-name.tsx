import { upperSnakeCase } from '../../../../../decorators/names.js';
import type { FieldDefinition, ModelDefinition } from '../../../generator/definitions/shape.js';
import { Checkbox } from '../controls/labelled.js';

type Part = FieldDefinition | ModelDefinition;

/** The option that holds a part's stored name, and the name that follows from its own if that is not set. */
function storageOf(part: Part): readonly [option: string, derived: string] | null {
  if ('fields' in part) return part.kind === 'edge' ? null : ['label', part.name];
  if (part.kind === 'child') return ['edgeType', upperSnakeCase(part.name)];
  return part.kind === 'property' && !part.labels ? ['storedName', part.name] : null;
}

/** Offers to leave the stored data alone, where a rename would rewrite it. `before` is the part as it is on disk. */
export function KeepStoredName<T extends Part>(props: { part: T; before: T | undefined; onChange: (part: T) => void }) {
  const { part, before } = props;
  const [now, then] = [storageOf(part), before && storageOf(before)];
  if (!now || !then || now[0] !== then[0] || now[1] === then[1]) return null;
  const [option, stored] = then;
  const optionOf = (each: Part): unknown => (each as Record<string, unknown>)[option];
  if (optionOf(before!) !== undefined) return null;
  return (
    <p className="keep-name">
      <Checkbox
        title="Only the code changes, so other programs that use the graph go on working."
        checked={optionOf(part) === stored}
        onChange={(on) => props.onChange({ ...part, [option]: on ? stored : undefined })}
      >
        Keep the stored name <code>{stored}</code>
      </Checkbox>
    </p>
  );
}
