import { didYouMean } from '../../../../decorators/names.js';
import { lineageOf } from './resolve.js';
import type { DefinitionProblem, Definitions } from './shape.js';

// Generated code and compiled decorators use these globals; index.ts and device names cannot be files everywhere.
const GLOBALS =
  /^(Array|BigInt|Boolean|Date|Function|Number|Object|Promise|Reflect|RegExp|String|Symbol|TypeError|Uint8Array)$/;
const FILES = /^(index|con|prn|aux|nul|com\d|lpt\d)$/i;

const NOT_FOR_EDGES = [
  ...(['label', 'persistent', 'id', 'keepId', 'access', 'webhooks'] as const),
  ...(['unique', 'index', 'fulltext', 'caption'] as const),
];

/** Why a model cannot have this name, or `null` if it can. */
export function modelNameProblem(name: string): string | null {
  if (!/^[\p{Lu}\p{Lo}][\p{L}\p{Nd}_]*$/u.test(name) || !/^\p{ID_Start}\p{ID_Continue}*$/u.test(name)) {
    return 'must start with a capital letter and hold only letters, digits and _';
  }
  return GLOBALS.test(name) || FILES.test(name) ? 'is reserved' : null;
}

/** Faults in names, keys and references, which must be sound before classes can be made. */
export function* nameProblems(definitions: Definitions): Generator<DefinitionProblem> {
  const names = definitions.models.map(({ name }) => name);
  const seen = new Map<string, string>();
  function* once(what: string, owner: string, path: DefinitionProblem['path'], message: (other: string) => string) {
    const other = seen.get(what);
    if (other === undefined) seen.set(what, owner);
    else yield { path, message: message(other) };
  }
  function* known(name: string | undefined, path: DefinitionProblem['path']) {
    if (name === undefined || names.includes(name)) return;
    yield { path, message: `There is no model named ${JSON.stringify(name)}.${didYouMean(name, names)}` };
  }
  const copiedKey = (other: string): string => `This key is also that of ${other}. Delete it from the copy.`;

  for (const [at, model] of definitions.models.entries()) {
    const { name, key, kind = 'entity' } = model;
    const here = (...rest: (string | number)[]) => ['models', at, ...rest];
    const problem = modelNameProblem(name);
    if (problem) {
      const message = `The model name ${JSON.stringify(name)} ${problem}. "label" can hold the stored name.`;
      yield { path: here('name'), message };
    }
    if (name.endsWith('Base') && names.includes(name.slice(0, -4))) {
      yield { path: here('name'), message: `${name} is the name of the class generated for ${name.slice(0, -4)}.` };
    }
    yield* once(`name ${name.toLowerCase()}`, name, here('name'), (other) => `There is already a model ${other}.`);
    if (key) yield* once(`model ${key}`, name, here('key'), copiedKey);
    if (kind === 'entity' && model.label !== undefined) {
      const clash = definitions.models.find((each) => each !== model && (each.label ?? each.name) === model.label);
      if (clash && clash.kind !== 'edge') yield { path: here('label'), message: `${clash.name} has this label too.` };
    }
    yield* known(model.extends, here('extends'));
    const [eldest] = lineageOf(definitions, model);
    if (eldest.extends === name) yield { path: here('extends'), message: `${name} would inherit from itself.` };
    if ((eldest.kind ?? 'entity') !== kind) {
      yield { path: here('extends'), message: `${name} must be of the same kind as ${eldest.name}.` };
    }
    for (const option of NOT_FOR_EDGES) {
      if (kind === 'edge' && model[option] !== undefined) {
        yield { path: here(option), message: `An edge model takes no "${option}".` };
      }
    }
    for (const [place, field] of model.fields.entries()) {
      const there = (option: string) => here('fields', place, option);
      const full = `${name}.${field.name}`;
      if (!/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(field.name)) {
        const message = `The field name ${JSON.stringify(field.name)} must be letters, digits and _.`;
        yield { path: there('name'), message: `${message} "storedName" or "edgeType" can hold the stored name.` };
      } else if (field.name in Object.prototype) {
        yield { path: there('name'), message: `Every object has a member "${field.name}". Choose another name.` };
      }
      yield* once(`field ${at} ${field.name}`, full, there('name'), () => `${full} is defined twice.`);
      if (field.key) yield* once(`key ${field.key}`, full, there('key'), copiedKey);
      if (field.kind !== 'property') yield* known(field.target, there('target'));
      if (field.kind === 'child') yield* known(field.edge, there('edge'));
    }
  }
}
