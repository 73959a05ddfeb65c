import { quote, type Statement } from '../statement.js';
import { matchBatch, type PropertyHolder, statement, type Target, targetOf } from './targets.js';

/** The labels of one `@Labels` field. */
export interface ExtraLabels {
  /** Those that the field allows. With none, it allows all but those in `models`. */
  readonly labels?: readonly string[];
  /** The labels of the models. */
  readonly models?: readonly string[];
}

/** The field's labels on `x`, as a list. */
function held({ labels, models = [] }: ExtraLabels): string {
  // The names have passed `nameProblem`, and so hold no backslash.
  const list = `[${(labels ?? models).map((name) => `'${name.replaceAll("'", "\\'")}'`).join(', ')}]`;
  if (labels) return `[label IN ${list} WHERE label IN labels(x)]`;
  return `[label IN labels(x) WHERE NOT (label IN ${list} OR label STARTS WITH '_Holon')]`;
}

/** The nodes that have any of the labels, and a value for `property` if that is given. */
export function withLabels(holder: PropertyHolder, field: ExtraLabels, property?: string): Target {
  return targetOf(holder, `${held(field)} <> []`, ...(property ? [`x.${quote(property)} IS NOT NULL`] : []));
}

/** Takes the labels from a batch, and keeps them in `property` if that is given. */
export function takeLabels(target: Target, ids: readonly string[], field: ExtraLabels, property?: string): Statement {
  const keep = property ? [`SET x.${quote(property)} = names`] : [];
  return statement([...matchBatch(target), `WITH x, ${held(field)} AS names`, ...keep, 'REMOVE x:$(names)'], { ids });
}

/** Makes a label of each text in a property, and deletes the property. */
export function giveLabels(target: Target, ids: readonly string[], property: string): Statement {
  const value = `x.${quote(property)}`;
  return statement([...matchBatch(target), `WITH x, [] + ${value} AS names`, `SET x:$(names) REMOVE ${value}`], {
    ids,
  });
}
