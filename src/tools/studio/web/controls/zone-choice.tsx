import type { Wiring } from './labelled.js';

/** Chooses a time zone, or none. */
export function ZoneChoice(
  props: Wiring & { none: string; value: string | undefined; onChange: (zone?: string) => void },
) {
  const { none, value, onChange, ...wiring } = props;
  return (
    <select {...wiring} value={value ?? ''} onChange={({ target }) => onChange(target.value || undefined)}>
      <option value="">{none}</option>
      {[...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])].map((zone) => (
        <option key={zone}>{zone}</option>
      ))}
    </select>
  );
}
