import { type ReactNode, useId } from 'react';

/** What ties a control to its label and its errors. */
export interface Wiring {
  readonly id: string;
  readonly 'aria-invalid'?: true;
  readonly 'aria-describedby'?: string;
}

/** The errors of a control. */
export function Errors({ id, errors }: { id?: string; errors: readonly string[] }) {
  if (errors.length === 0) return null;
  return (
    <p id={id} className="error-text" role="alert">
      {errors.join(' ')}
    </p>
  );
}

/** A control with its label above and its errors below. */
export function Labelled(props: {
  label: string;
  note?: ReactNode;
  errors?: readonly string[];
  children: (wiring: Wiring) => ReactNode;
}) {
  const { label, note, errors = [] } = props;
  const id = useId();
  const invalid = errors.length > 0 && ({ 'aria-invalid': true, 'aria-describedby': `${id}-errors` } as const);
  return (
    <div className="labelled">
      <div className="label-line">
        <label htmlFor={id}>{label}</label>
        {note && <span className="note">{note}</span>}
      </div>
      {props.children({ id, ...invalid })}
      <Errors id={`${id}-errors`} errors={errors} />
    </div>
  );
}

/** A checkbox with its label beside it. */
export function Checkbox(props: {
  checked: boolean | undefined;
  onChange: (checked: boolean) => void;
  title?: string;
  disabled?: boolean;
  children: ReactNode;
}) {
  return (
    <label className="check" title={props.title}>
      <input
        type="checkbox"
        checked={!!props.checked}
        disabled={props.disabled}
        onChange={(event) => props.onChange(event.target.checked)}
      />
      <span>{props.children}</span>
    </label>
  );
}
