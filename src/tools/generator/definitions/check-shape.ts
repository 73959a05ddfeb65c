import { z } from 'zod';
import { didYouMean } from '../../../../decorators/names.js';
import { describeValue } from '../../../../decorators/values.js';
import { type DefinitionProblem, definitionsShape } from './shape.js';

type Issue = z.core.$ZodIssue;
type Path = DefinitionProblem['path'];

const WANTED: Record<string, string> = {
  string: 'text in quotes',
  boolean: 'true or false',
  int: 'a whole number',
  number: 'a number',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

const valueAt = (root: unknown, path: Path): unknown =>
  path.reduce((value, step) => (value as Record<string, unknown> | undefined)?.[step], root);

/** The option names that the shape allows at this place, for suggestions. */
function optionsAt(root: unknown, path: Path): string[] {
  const open = (shape: unknown, value: unknown): z.ZodType[] => {
    if (shape instanceof z.ZodOptional) return open(shape.unwrap(), value);
    if (shape instanceof z.ZodUnion) return shape.options.flatMap((option) => open(option, value));
    const kind = shape instanceof z.ZodObject ? shape.shape.kind : undefined;
    const other = kind instanceof z.ZodLiteral && kind.value !== valueAt(value, ['kind']);
    return shape && !other ? [shape as z.ZodType] : [];
  };
  let shapes: z.ZodType[] = [definitionsShape];
  for (const [depth, step] of path.entries()) {
    const inner = shapes.map((shape) => {
      if (shape instanceof z.ZodObject) return shape.shape[step];
      return shape instanceof z.ZodRecord ? shape.valueType : (shape as z.ZodArray).element;
    });
    shapes = inner.flatMap((shape) => open(shape, valueAt(root, path.slice(0, depth + 1))));
  }
  return shapes.flatMap((shape) => (shape instanceof z.ZodObject ? Object.keys(shape.shape) : []));
}

function wantedBy(issue: Issue): string[] {
  if (issue.code === 'invalid_value') return issue.values.map((each) => JSON.stringify(each));
  if (issue.code === 'invalid_type') return [WANTED[issue.expected] ?? issue.expected];
  if (issue.code !== 'invalid_union') return [];
  return issue.errors.length > 0 ? issue.errors.flat().flatMap(wantedBy) : ['"property"', '"child"', '"parent"'];
}

/** Whether a value is at least the right sort of thing for one branch of a union. */
function entered(issues: readonly Issue[]): boolean {
  return issues.every((issue) =>
    issue.code === 'invalid_union' && issue.path.length === 0
      ? issue.errors.some(entered)
      : issue.path.length > 0 || wantedBy(issue).length === 0,
  );
}

function explain(root: unknown, issue: Issue, above: Path): DefinitionProblem[] {
  const path = [...above, ...(issue.path as Path)];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `${JSON.stringify(key)} is not an option here.${didYouMean(key, optionsAt(root, path))}`,
    }));
  }
  if (path.at(-1) === 'key' && valueAt(root, path) === true) {
    return [{ path, message: 'In this file, "key" follows a field through renames. Write "naturalKey": true.' }];
  }
  const branch = issue.code === 'invalid_union' ? issue.errors.find(entered) : undefined;
  if (branch) return branch.flatMap((inner) => explain(root, inner, path));
  const last = path.at(-1);
  const subject = typeof last === 'string' ? JSON.stringify(last) : last === undefined ? 'The file' : 'This';
  const wanted = [...new Set(wantedBy(issue))];
  if (wanted.length === 0) return [{ path, message: `${subject} is not valid: ${issue.message}.` }];
  const choice = wanted.length > 1 ? `${wanted.slice(0, -1).join(', ')} or ${wanted.at(-1)}` : wanted[0];
  const value = valueAt(root, path);
  if (value === undefined) return [{ path, message: `${subject} is missing. It must be ${choice}.` }];
  const words = wanted.filter((each) => each.startsWith('"')).map((each) => each.slice(1, -1));
  const hint = typeof value === 'string' ? didYouMean(value, words) : '';
  return [{ path, message: `${subject} must be ${choice}, not ${describeValue(value)}.${hint}` }];
}

/** The places where a value does not have the shape of the definitions. */
export function shapeProblems(value: unknown): DefinitionProblem[] {
  return definitionsShape.safeParse(value).error?.issues.flatMap((issue) => explain(value, issue, [])) ?? [];
}
