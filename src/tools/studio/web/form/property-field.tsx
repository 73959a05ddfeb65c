import { Plus, X } from 'lucide-react';
import { useState } from 'react';
import type { FieldInfo, FieldText } from '../../protocol.js';
import { IconButton } from '../controls/icon-button.js';
import { Checkbox, Labelled } from '../controls/labelled.js';
import { quantity } from '../words.js';
import { useErrors } from './form-context.js';
import { useKeptFocus } from './keep-focus.js';
import { ValueInput } from './value-input.js';

/** A longer list, such as an embedding, is folded away until it is asked for. */
const OPEN_ITEMS = 20;

interface Props {
  readonly field: FieldInfo;
  readonly path: string;
  /** `undefined` leaves the stored value, or the default, as it is. */
  readonly value: FieldText | undefined;
  readonly isNew: boolean;
  /** A hidden field has a stored value. */
  readonly filled: boolean;
  readonly onChange: (value: FieldText | undefined) => void;
}

/** A property in a form. An emptied box means `null`. */
export function PropertyField({ field, path, value, isNew, filled, onChange }: Props) {
  const { label, type, list, required, hidden, byDefault } = field;
  const errors = useErrors(path);
  const items = Array.isArray(value) ? value : [];
  const [unfolded, setUnfolded] = useState(items.length <= OPEN_ITEMS);
  const area = useKeptFocus(items.length, true);
  const disabled = field.readonly && !isNew;
  const defaulted = isNew && byDefault !== null && value === undefined;
  const kept = filled && value === undefined;
  const notes = [
    field.labels ? 'labels' : type + (list ? '[]' : '') + (type === 'datetime' ? ', UTC' : ''),
    field.converted && 'as stored',
    ...(field.key ? ['key'] : [required && 'required', field.unique && 'unique']),
    hidden && 'hidden',
    disabled && 'read-only',
    defaulted && `default: ${byDefault}`,
    kept && list && 'has a value',
  ];
  const clear = filled && !disabled && (
    <button type="button" onClick={() => onChange(value === null ? undefined : null)}>
      {value === null ? 'Keep' : 'Clear'}
    </button>
  );
  return (
    <Labelled label={label} note={notes.filter(Boolean).join(' · ')} errors={errors}>
      {(wiring) =>
        !list ? (
          <div className="row">
            <ValueInput
              {...wiring}
              field={field}
              disabled={disabled}
              placeholder={kept ? 'Has a value. Type to replace it.' : filled ? 'Will be cleared' : undefined}
              value={typeof value === 'string' ? value : ''}
              onChange={(text) => onChange(text !== '' ? text : hidden ? undefined : null)}
            />
            {clear}
          </div>
        ) : field.labels && field.enum && !hidden ? (
          <fieldset {...wiring} aria-label={label} disabled={disabled}>
            <div className="checks">
              {field.enum.map(String).map((name, _, all) => (
                <Checkbox
                  key={name}
                  checked={items.includes(name)}
                  onChange={(on) => onChange(all.filter((each) => (each === name ? on : items.includes(each))))}
                >
                  {name}
                </Checkbox>
              ))}
            </div>
          </fieldset>
        ) : (
          <div ref={area} className="stack tight items">
            {(unfolded ? items : []).map((item, at) => (
              <div key={at} className="row" data-item>
                <ValueInput
                  aria-label={`${label} ${at + 1}`}
                  field={field}
                  disabled={disabled}
                  value={item}
                  onChange={(text) => onChange(items.with(at, text))}
                />
                <IconButton
                  label={`Remove ${label} ${at + 1}`}
                  disabled={disabled}
                  onClick={() => onChange(items.toSpliced(at, 1))}
                >
                  <X />
                </IconButton>
              </div>
            ))}
            <div className="row">
              <button
                {...wiring}
                type="button"
                aria-label={unfolded ? `Add to ${label}` : undefined}
                disabled={disabled && unfolded}
                onClick={() => (unfolded ? onChange([...items, '']) : setUnfolded(true))}
              >
                {unfolded && <Plus />} {unfolded ? 'Add' : `Show ${quantity(items.length, 'item')}`}
              </button>
              {clear}
            </div>
          </div>
        )
      }
    </Labelled>
  );
}
