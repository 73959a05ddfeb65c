import { decodeUntyped } from '../../../../cypher/decode.js';
import { EXAMPLES } from '../../../../cypher/migrations/examples.js';
import { readValues, withValue } from '../../../../cypher/migrations/properties.js';
import type { PropertyHolder } from '../../../../cypher/migrations/targets.js';
import { describeValue } from '../../../../decorators/values.js';
import { propertyText } from '../describe.js';
import { ValuesRefused } from '../errors.js';
import type { StepRun } from '../step-run.js';
import { identitiesOf, identityText } from './examples.js';

/** A value, with the element ids of what has it and of the object concerned. */
export type ValueRow = readonly [element: string, raw: unknown, object: string];

/** A stored value as a person would type it. */
export function typedText(raw: unknown): string {
  return Array.isArray(raw) ? JSON.stringify(raw.map(String)) : String(raw);
}

/** Collects the values of a property that a step cannot take. */
export class Failures {
  #count = 0;
  readonly #examples: { readonly row: ValueRow; readonly why: string }[] = [];

  constructor(
    private readonly run: StepRun,
    private readonly step: PropertyHolder & { readonly property: string },
  ) {}

  /** Every value of the property. */
  async *rows(): AsyncGenerator<ValueRow> {
    const { run, step } = this;
    const target = withValue(step, step.property);
    const total = await run.count(target);
    let done = 0;
    for await (const ids of run.batches(target)) {
      yield* (await run.read(readValues(target, ids, step.property))) as unknown as ValueRow[];
      done += ids.length;
      run.checked(done, total);
    }
  }

  add(row: ValueRow, why = ''): void {
    if (this.#count++ < EXAMPLES) this.#examples.push({ row, why });
  }

  /** Refuses if there are any. `result` follows "cannot become". */
  async refuse(result: string, advice: string, needsZone = false): Promise<void> {
    if (this.#count === 0) return;
    const { run, step } = this;
    const objects = this.#examples.map(({ row }) => row[2]);
    const identities = await identitiesOf(run, step, objects);
    const found = this.#examples.map(({ row: [element, raw, object], why }) => {
      const identity = identities.get(object) ?? ['element id', object];
      return {
        line: `  ${describeValue(decodeUntyped(raw))}${why && `: ${why}`} (${identityText(identity)})`,
        example: { element, property: step.property, id: decodeUntyped(identity[1]), value: typedText(raw) },
      };
    });
    const values = this.#count === 1 ? '1 value' : `${this.#count} values`;
    const head = `${values} of ${propertyText(step, step.property)} cannot become ${result}:`;
    const message = [head, ...found.map(({ line }) => line), advice].join('\n');
    throw new ValuesRefused(message, needsZone ? [] : found.map(({ example }) => example), needsZone);
  }
}
