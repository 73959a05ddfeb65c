import { relationsAbove } from '../../cypher/ownership.js';
import { ModelError } from '../../decorators/errors.js';
import { familyOf, memoised, reachableModels } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';

/** Whether a model, one of its subclasses or one of their fields has rules. */
function hasRules(model: ModelSchema): boolean {
  return familyOf(model).some(
    ({ access, fields }) =>
      (access !== null && access !== 'public') || [...fields.values()].some((field) => field.access !== null),
  );
}

/** Edges are read and written with the field that holds them, so a rule on their properties would guard nothing. */
function checkEdges({ relations }: ModelSchema): void {
  for (const { edge, model, name } of relations) {
    if (edge && hasRules(edge)) {
      throw new ModelError(`${edge.name}: an Edge takes no access rules. Put them on ${model.name}.${name}.`);
    }
  }
}

/** Which of a connection's models have anything to do with rules. */
export interface Ruled {
  readonly any: boolean;
  /** Whether a rule can apply to a read or a write that starts at a model. */
  concerns(model: ModelSchema): boolean;
}

/** It is worked out once for a list of models, so that a call which no rule concerns pays for two look-ups. */
export const ruledAmong: (models: readonly ModelSchema[]) => Ruled = memoised((models: readonly ModelSchema[]) => {
  for (const model of models) checkEdges(model);
  const concerns = memoised((model: ModelSchema): boolean => {
    const reached = reachableModels([model]);
    const parents = reached.flatMap(({ relations }) =>
      relations.flatMap((each) => (each.inverse ? [each.target] : [])),
    );
    const owners = [model, ...parents].flatMap((each) => relationsAbove(each, models)).map((each) => each.model);
    return [...reached, ...owners].some(hasRules);
  });
  return { any: models.some(hasRules), concerns };
});
